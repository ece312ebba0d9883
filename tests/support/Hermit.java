import java.io.File;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.*;

/** Prints what HermiT entails from each file, one fact to a line. One JVM serves them all. */
public class Hermit {
    public static void main(String[] files) throws Exception {
        for (String file : files) {
            OWLOntology ontology =
                OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(new File(file));
            OWLDataFactory factory = ontology.getOWLOntologyManager().getOWLDataFactory();
            Reasoner reasoner = new Reasoner(ontology);
            if (!reasoner.isConsistent()) {
                System.out.println(file + " inconsistent");
                continue;
            }
            for (OWLNamedIndividual x : ontology.getIndividualsInSignature()) {
                for (OWLClass type : ontology.getClassesInSignature())
                    if (reasoner.isEntailed(factory.getOWLClassAssertionAxiom(type, x)))
                        System.out.println(file + " " + name(type) + " " + name(x));
                for (OWLNamedIndividual y : ontology.getIndividualsInSignature())
                    if (reasoner.isSameIndividual(x, y))
                        System.out.println(file + " same " + name(x) + " " + name(y));
                for (OWLObjectProperty role : ontology.getObjectPropertiesInSignature())
                    for (OWLNamedIndividual y : ontology.getIndividualsInSignature())
                        if (reasoner.isEntailed(factory.getOWLClassAssertionAxiom(
                                factory.getOWLObjectHasValue(role, y), x)))
                            System.out.println(file + " " + name(role) + " " + name(x) + " " + name(y));
            }
        }
    }

    static String name(OWLEntity entity) {
        return entity.getIRI().toString().replaceAll(".*/", "");
    }
}
