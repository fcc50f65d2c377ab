"""For the authors of backends: a gateway to test against, and the conformance suite."""
