from drbf.auto.weights import auto, explain
