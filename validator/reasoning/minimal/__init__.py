"""The semantics of Motik, Horrocks and Sattler: constraints checked in every minimal model."""
