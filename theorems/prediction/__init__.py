"""Checks a paper by A. S. Antipin.

It is On differential prediction-type gradient methods for computing fixed points of extremal mappings.
"""

from methods import prediction
from theorems.language import readings
from theorems.language.claim import Paper
from theorems.prediction import classes, definitions, sharp_prediction, steps, theorem1, theorem2, theorem3
from theorems.prediction.common import CONVEX, MINIMA

ORDER = 2

PAPER = Paper(
    key="prediction",
    authors="A. S. Antipin",
    title="On differential prediction-type gradient methods for computing fixed points of extremal mappings",
    published="Differentsial'nye Uravneniya 31(11), 1786–1795, 1995 (revised 2003)",
    notation="The problem is to find $v*$ that minimises $Φ(v*, w)$ over $w$ in a closed convex set $Ω$, and $π$ "
    "projects on $Ω$. The set of solutions is $Ω*$, $e = v − v*$ and $r = |e|$. $F(v)$ is the gradient of "
    "$Φ(v, w)$ in $w$ at $w = v$, and $L$ is its Lipschitz constant, the paper's $|Φ|$. The prediction is "
    "$ū = π(v − α F(v))$, and $d = ½ − α² L²$. The gap at $w$ is $Φ(w, w) − Φ(w, v*)$.",
    methods={
        prediction.UNCONTROLLED_FLOW: "(4.2): $v̇ + v = π(v − α F(v))$",
        prediction.IMPLICIT_FLOW: "(4.5): $v̇ + v = π(v − α F(v + v̇))$",
        prediction.IMPLICIT_STEP: "(4.6): $v⁺ = π(v − α F(v⁺))$",
        prediction.FLOW: "(4.7): $v̇ + v = π(v − α F(ū))$",
        prediction.STEP: "after (4.7): $v⁺ = π(v − α F(ū))$",
    },
    sections=[
        *(module.SECTION for module in (definitions, classes, steps, theorem1)),
        theorem2.SECTION.improved(sharp_prediction.CLAIMS),
        theorem3.SECTION,
    ],
    assumptions=[CONVEX, MINIMA],
    readings=[
        readings.EVERYWHERE,
        "§2 restricts the paper to a skew-symmetric $Φ$. We do not assume that: each theorem lists its own "
        "hypotheses, and §5 does without monotonicity, which (2.4) would give.",
        "The theorems see $Φ$ only through $F$ and the gap. So where $Φ(v, w)$ has no minimum in $w$, we truncate it "
        "from below: we make it constant, smoothly and convexly, under the values that they read. That gives it a "
        "minimum, and changes neither. No stored witness is truncated.",
    ],
    gaps=[
        "(5.11) puts $|ū − v*|$ for $|v − v*|$ in a divisor, because $|v − ū| → 0$. That needs $|v − ū|$ to be small "
        "beside $|ū − v*|$, which is not shown. Theorem 1 can do without it: (5.8) and (5.5) give $r → 0$, and "
        "$ū = v*$ as soon as $r ≤ (α γ)/(1 + α L)$.",
    ],
    uncovered=[
        "No claim covers what §2 says of (2.13)–(2.15) for a $ν$ other than 0 or 1. The theorems use only those two "
        "values.",
    ],
    misprints=[
        "After (2.5), the problem that is equivalent to (1.1) is (2.5), where the text has (2.4).",
        "In the last line of (3.4), the projection of $v*$ is subtracted, and should be added.",
        "After (3.4) and before (6.1), $n = 1$ stands for $ν = 1$.",
        "The second program of (3.7) has the wrong sign on its bilinear term, and the matrix of (3.5) has the "
        "opposite signs. We follow (3.8).",
        "The last inequality of §3.2 lacks its $γ$.",
        "(5.1) and (5.2) hold for all $w ∈ Ω$, where the text has $v ∈ Ω$.",
        "The two displays before (5.11) have $|v − v*|²$ for $|v − v*|$.",
        "The completed square before (5.12) subtracts a multiple of $|ū|²$, for $|v̇|²$.",
        "(6.3), (6.5) and the display before (6.5) lack a square on their distance from $v*$.",
        "(6.4) has $v + v*$ for $v − v*$, and the identity that it cites is (5.7).",
        "The completed square after (6.4) has $ū − v*$ for $ū − v$.",
    ],
)
