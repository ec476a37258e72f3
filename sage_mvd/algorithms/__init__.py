"""One file an algorithm: matrices in, factors out. Private."""
