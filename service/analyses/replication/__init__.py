"""Published figures beside those computed here."""

PAGE = "/replication"
ANALYSES = {
    "replication": (
        "scorecard",
        "how many of each of the five papers' figures reproduce without data, and the errata",
    ),
    "replication-all": (
        "everything",
        "the five papers' published figures beside figures computed now",
    ),
    "replication-others": ("others", "the published figures of other papers, computed now"),
    "replication-refits": (
        "refits",
        "the published simulations of the present-value model, computed now",
    ),
}
