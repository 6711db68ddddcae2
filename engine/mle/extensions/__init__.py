"""The model with changing variances, with several predictors, or with a break."""
