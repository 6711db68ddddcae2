"""What the page may use."""

from service.analyses.overview.premium import leading_figure
