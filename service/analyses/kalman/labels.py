"""The names of the present-value model's parameters, and their units."""

from service.contract.report import Unit

# By name: the words, and the symbol.
_NAMES = {
    "delta0": ("Mean expected return", "δ₀"),
    "delta1": ("Persistence of expected returns", "δ₁"),
    "gamma0": ("Mean expected growth", "γ₀"),
    "gamma1": ("Persistence of expected growth", "γ₁"),
    "sigma_mu": ("Expected-return shocks", "σμ"),
    "sigma_g": ("Expected-growth shocks", "σg"),
    "sigma_d": ("Dividend shocks", "σd"),
    "rho_gmu": ("Correlation", "ρgμ"),
    "rho_mud": ("Correlation", "ρμd"),
    "rho_gd": ("Correlation", "ρgd"),
    "sigma_m": ("Reinvestment shocks", "σM"),
    "rho_m": ("Their correlation with returns", "ρM"),
    "A": ("Level of the ratio", "A"),
    "B1": ("Loading on expected returns", "B₁"),
    "B2": ("Loading on expected growth", "B₂"),
    "rho": ("Linearisation", "ρ"),
}
LABELS = {name: " ".join(parts) for name, parts in _NAMES.items()}
SYMBOLS = {name: symbol for name, (_, symbol) in _NAMES.items()}


def unit_of(name: str) -> Unit:
    """Return the unit in which a parameter, or the expected return `today`, is shown."""
    return "rate" if name in ("delta0", "gamma0", "today") else "number"
