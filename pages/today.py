from components.view import Tab, View
from pages import frame

_TYPED = ("date", "level", "dividends", "earnings", "buybacks", "bond_yield", "bill_yield")
_COST = ("beta", "country_premium")

frame.register(
    View(
        path="/today",
        name="Today",
        order=2,
        title="The premium today",
        lead="One current figure, with its risk-free rate and every model behind it.",
        analysis="today",
        quotable=True,
        main=("models_now",),
        tabs=(
            Tab("models", "Models", ("absent", "models"), fields=("leave_out", "reversion")),
            Tab(
                "inputs",
                "Bring it to today",
                ("inputs",),
                fields=_TYPED,
                intro="Type the date and the index level. The rest is optional, and covers the "
                "last twelve months in index points.",
            ),
            Tab("record", "Through time", ("paths", "outcomes", "record")),
            Tab(
                "implied",
                "Cost of equity",
                analysis="implied",
                fields=("price", "cash", "growth", "risk_free", *_COST),
                intro="The implied premium, from your figures; what you leave blank comes from "
                "the data. A beta also gives a cost of equity from the consensus above.",
            ),
        ),
        model=frame.model_text("today"),
    )
)
