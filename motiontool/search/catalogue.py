"""Every built-in search. Its description is the docstring of its code."""

from motiontool.core.parameter import Parameter
from motiontool.search.entry import Entry

MAX_SAD = 255 * 256
THESIS = "Murmu, Fast motion estimation algorithm in H.264 standard (thesis)"

BUILT_IN = (
    Entry("fs", "Full search", "exhaustive:full", "verified", f"{THESIS}, section 2.3.1", independent=True),
    Entry(
        "tss",
        "Three-step search",
        "stepwise:three_step",
        "verified",
        "Koga, Iinuma, Hirano, Iijima and Ishiguro, Motion-compensated interframe coding for video conferencing, 1981",
        independent=True,
    ),
    Entry(
        "ntss",
        "New three-step search",
        "stepwise:new_three_step",
        "verified",
        "Li, Zeng and Liou, A new three-step search algorithm for block motion estimation, 1994",
        independent=True,
    ),
    Entry(
        "ses",
        "Simple and efficient search",
        "stepwise:simple_efficient",
        "as-published",
        "Lu and Liou, A simple and efficient search algorithm for block-matching motion estimation, 1997",
        independent=True,
    ),
    Entry(
        "4ss",
        "Four-step search",
        "stepwise:four_step",
        "verified",
        "Po and Ma, A novel four-step search algorithm for fast block motion estimation, 1996",
        independent=True,
    ),
    Entry(
        "ds",
        "Diamond search",
        "descent:diamond",
        "verified",
        "Zhu and Ma, A new diamond search algorithm for fast block-matching motion estimation, 2000",
        independent=True,
    ),
    Entry(
        "hexbs",
        "Hexagon-based search",
        "descent:hexagon_based",
        "verified",
        "Zhu, Lin and Chau, Hexagon-based search pattern for fast block motion estimation, 2002",
        independent=True,
    ),
    Entry(
        "arps",
        "Adaptive rood pattern search",
        "predictive:AdaptiveRood",
        "verified",
        "Nie and Ma, Adaptive rood pattern search for fast block-matching motion estimation, 2002",
        (
            Parameter("zmp", bool, False, "Zero-motion prejudgment: keep zero at once if it costs little."),
            Parameter("zmp_threshold", int, 512, "The cost below which zero is kept.", (0, MAX_SAD)),
        ),
    ),
)
