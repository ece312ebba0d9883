"""The daemon with an ontology."""

from tests.support.command import daemon, write_config
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID

ONTOLOGY = ":Bike rdfs:subClassOf :Product . :Product owl:disjointWith :Producer ."
GOOD = ":b a :Bike; :hasProducer :m . :m a :Producer ."


def test_inferences_and_consistency_follow_the_data(embedded, write, tmp_path):
    embedded.load(GOOD)
    target = {
        "name": "t",
        "data": embedded.path,
        "constraints": write(HAS_PRODUCER),
        "ontology": write(ONTOLOGY, "o.ttl"),
        "redundant_types": True,
        "interval": "1h",
    }
    ours = {"constraint": HAS_PRODUCER_ID}

    with daemon(tmp_path, "--config", write_config(tmp_path, target)) as icv:
        assert [
            icv.metric(f"icv_{name}", **ours) for name in ("population", "exact", "masked", "empty")
        ] == [1, 1, 0, 0]
        assert icv.metric("icv_inconsistent") == 0

        embedded.load(GOOD + ":b a :Producer, :Product .")
        assert icv.run()["status"] == "violated"
        assert (icv.metric("icv_inconsistent"), icv.metric("icv_violations", **ours)) == (1, 0)
        assert icv.metric("icv_new_violations_total", constraint="redundant-types") == 1
        assert "b is a Producer and a Product" in icv.http.get("/").text
        page = icv.http.get(
            "/targets/t/constraints/redundant-types/individual",
            params={"focus": "http://example.org/b"},
        )
        assert "need not be stated" in page.text

        embedded.load("not Turtle")
        icv.run()
        assert (icv.metric("icv_inconsistent"), icv.metric("icv_consistency_check_success")) == (
            1,
            0,
        )

        # What was inferred from data that has gone must go too.
        embedded.load(":m a :Producer .")
        icv.run()
        assert [icv.metric("icv_inconsistent"), icv.metric("icv_empty", **ours)] == [0, 1]
        assert "apply to nothing" in icv.log.read_text()


def test_a_masked_constraint_is_exported_and_is_not_green(fuseki_micro, write, tmp_path):
    axiom = ":hasProducer rdfs:range :Producer ."
    fuseki_micro.load(":b :hasProducer :m . :m a :Producer .")

    with daemon(tmp_path, "-c", write(axiom), *fuseki_micro.arguments, "--interval", "1h") as icv:
        assert (
            icv.metric("icv_masked"),
            icv.metric("icv_exact"),
            icv.metric("icv_inconsistent"),
        ) == (0, None, None)
        fuseki_micro.update(f"INSERT DATA {{ {axiom} }}")
        icv.run()
        icv.run()
        assert icv.metric("icv_masked") == 1
        assert icv.http.get("/api/v1/targets/default").json()["state"] == "masked"
        assert icv.log.read_text().count("masked by inference") == 1


def test_a_load_job_does_not_pass_on_what_has_no_new_violators(embedded, write, tmp_path):
    embedded.load(":m a :Producer .")
    files = "-c", write(HAS_PRODUCER), "--ontology", write(ONTOLOGY, "o.ttl")
    with daemon(tmp_path, *files, "--data", embedded.path, "--ask", "--interval", "1h") as icv:
        assert icv.metric("icv_empty") == 1
        for data, passed in [
            (GOOD, True),
            (GOOD + ":b a :Producer .", False),
            (":b a :Bike .", False),
        ]:
            embedded.load(data)
            verdict = icv.run()
            assert (verdict["passed"], verdict["new"]) == (passed, 0)
        assert icv.metric("icv_empty") == 0


def test_a_limit_that_may_hide_a_clash_is_a_doubt_and_no_failure(embedded, write, tmp_path):
    embedded.load(GOOD)
    choice = ":Bike rdfs:subClassOf [owl:unionOf (:A :B)] . :C owl:disjointWith :A, :B ."
    flags = ["-c", write(HAS_PRODUCER), "--ontology", write(ONTOLOGY + choice, "o.ttl")]

    with daemon(tmp_path, *flags, *embedded.arguments) as icv:
        names = ("inconsistent", "consistency_check_success", "exact")
        assert [icv.metric(f"icv_{name}") for name in names] == [0, 1, 0]
