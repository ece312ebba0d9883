import java.io.File;
import org.semanticweb.HermiT.Configuration;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.*;
import org.semanticweb.owlapi.reasoner.TimeOutException;

/**
 * Prints what HermiT entails from each file, one fact to a line. One JVM serves them all.
 * It asks only for satisfiability, since HermiT's realisation gives types that are not entailed.
 */
public class Hermit {
    static final OWLDataFactory FACTORY = OWLManager.getOWLDataFactory();

    public static void main(String[] files) throws Exception {
        Configuration configuration = new Configuration();
        configuration.individualTaskTimeout = Long.getLong("patience", -1);
        for (String file : files) {
            OWLOntology ontology =
                OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(new File(file));
            try {
                print(file, ontology, new Reasoner(configuration, ontology));
            } catch (TimeOutException slow) {
                System.out.println(file + " undecided");
            }
        }
    }

    static void print(String file, OWLOntology ontology, Reasoner reasoner) {
        if (!reasoner.isConsistent()) {
            System.out.println(file + " inconsistent");
            return;
        }
        for (OWLNamedIndividual x : ontology.getIndividualsInSignature()) {
            for (OWLClass type : ontology.getClassesInSignature())
                if (isIn(reasoner, x, type))
                    System.out.println(file + " " + name(type) + " " + name(x));
            for (OWLNamedIndividual y : ontology.getIndividualsInSignature())
                if (x.equals(y) || isIn(reasoner, x, FACTORY.getOWLObjectOneOf(y)))
                    System.out.println(file + " same " + name(x) + " " + name(y));
            for (OWLObjectProperty role : ontology.getObjectPropertiesInSignature())
                for (OWLNamedIndividual y : ontology.getIndividualsInSignature())
                    if (isIn(reasoner, x, FACTORY.getOWLObjectHasValue(role, y)))
                        System.out.println(file + " " + name(role) + " " + name(x) + " " + name(y));
        }
    }

    static boolean isIn(Reasoner reasoner, OWLNamedIndividual x, OWLClassExpression type) {
        return !reasoner.isSatisfiable(FACTORY.getOWLObjectIntersectionOf(
            FACTORY.getOWLObjectOneOf(x), FACTORY.getOWLObjectComplementOf(type)));
    }

    static String name(OWLEntity entity) {
        return entity.getIRI().toString().replaceAll(".*/", "");
    }
}
