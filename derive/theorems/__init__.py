"""The paper's claims and ours, each as a check on the derivation. Nothing here feeds a kernel or a run."""
