"""The record of the forecasts in real time, beside other people's."""

PAGE = "/today"
ANALYSES = {
    "today-record": ("errors", "past forecasts of the ten-year return, against what followed"),
}
