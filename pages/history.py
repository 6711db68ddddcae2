"""Long run: the historical premium."""

from components.view import Tab, View
from pages import frame

frame.register(
    View(
        path="/history",
        name="Long run",
        order=1,
        title="The historical premium",
        lead="What stocks have earned over bills and bonds, and how much the window matters.",
        analysis="history",
        quotable=True,
        main=("split", "growth"),
        beside=("premiums",),
        tabs=(
            Tab(
                "windows",
                "Every window",
                ("map", "map_mle", "rolling"),
                intro="Click a map to use that window.",
            ),
            Tab("estimates", "Other estimates", ("estimators", "mle", "horizon")),
            Tab("returns", "Returns", ("growth", "wins", "returns")),
        ),
        model=frame.model_text("history"),
    )
)
