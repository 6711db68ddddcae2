"""Cochrane's (2008) test of return predictability, as analysed by Hjalmarsson and Kiss (2018).

    r[t]     = a_r  + beta_r * x[t] + e_r[t]
    dd[t]    = a_d  + beta_d * x[t] + e_d[t]
    x[t + 1] = a_dp + phi    * x[t] + e_dp[t]

The present-value identity gives beta_r = beta_d + 1 - rho * phi and e_r = e_d - rho * e_dp.
Returns r and dividend growth dd have shape (T,), and the log dividend-price ratio x (T + 1,).
Equation, table and figure numbers in this package are those of "Testing return predictability
with the dividend-growth equation: an anatomy of the dog".
"""
