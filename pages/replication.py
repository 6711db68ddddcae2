"""The page that sets published figures beside those computed here."""

from components.view import NEVER, Tab, View
from pages import frame
from service.analyses.replication.exports import PAPERS

frame.register(
    View(
        path="/replication",
        name="Replication",
        order=10,
        is_method=True,
        needs={"benchmark": NEVER, "units": NEVER},
        title="Do the papers reproduce?",
        lead="What the papers published, beside what Premia computes now.",
        analysis="replication",
        fields=("seed",),
        main=("gaps",),
        beside=("papers",),
        tabs=(
            Tab("summary", "Summary", ("scorecard",)),
            *(
                Tab(
                    p.PAPER.key,
                    p.PAPER.short,
                    analysis=f"replication-{p.PAPER.key}",
                    group="By paper",
                )
                for p in PAPERS
            ),
            Tab("others", "Other papers", analysis="replication-others", group="By paper"),
            Tab(
                "refits",
                "Slow simulations",
                analysis="replication-refits",
                intro="Van Binsbergen and Koijen's Table 12, and the 34% of false rejections that "
                "Hjalmarsson and Kiss find in their test. Both refit the model in every sample.",
            ),
            Tab("errata", "Errata", ("errata",)),
        ),
    )
)
