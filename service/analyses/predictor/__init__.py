"""A verdict on any predictor, against placebos."""

PAGE = "/cochrane"
ANALYSES = {
    "predictor": ("verdict", "one verdict on a predictor, in and out of sample, against placebos"),
    "cochrane-screen": ("screen", "that verdict on every predictor, adjusted for testing many"),
}
