"""Says how all five papers are read, where they can be read in two ways. Each takes the authors' side."""

EVERYWHERE = (
    "Lipschitz constants, and those of convexity, hold on all of $ℝⁿ$, even where the text names only the feasible "
    "set: the method can evaluate its functions outside that set."
)
