"""The present-value model in statsmodels, on appendix B's full state.

X[t] = (g[t - 1] - gamma0, e_d[t], e_g[t], e_mu[t], e_m[t], e_m[t - 1]). It shares no algebra with
the engine. The unconditional likelihood is exact: pd[0] has its stationary law, and informs X[1].
"""

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel

from engine.kalman.model import PARAMETERS


class StateSpace(MLEModel):
    def __init__(self, dd, pd, spec):
        self.pd, self.spec = np.asarray(pd), spec
        super().__init__(np.column_stack([dd, self.pd[1:]]), k_states=6, k_posdef=4)
        self["selection"] = np.eye(6)[:, 1:5]
        mean = self.pd[1:].mean()
        self.rho = np.exp(mean) / (1 + np.exp(mean))
        self.kappa = np.log1p(np.exp(mean)) - self.rho * mean

    @property
    def param_names(self):
        return list(PARAMETERS[: 11 if self.spec.market else 9])

    @property
    def start_params(self):
        growth, spread = self.endog[:, 0].mean(), self.endog[:, 0].std()
        mean = self.kappa + growth - (1 - self.rho) * self.pd.mean()
        start = [mean, 0.9, growth, 0.3, 0.02, spread / 2, spread / 2, 0.3, 0.1, spread / 2, 0.5]
        return np.array(start[: len(self.param_names)])

    def transform_params(self, unconstrained):
        params = np.array(unconstrained)
        for inside in ([1], [3], [7, 8], [10])[: 3 + self.spec.market]:
            params[inside] /= np.sqrt(1 + (params[inside] ** 2).sum())
        params[self._sigmas] **= 2
        return params

    def untransform_params(self, constrained):
        free = np.array(constrained, dtype=float)
        for inside in ([1], [3], [7, 8], [10])[: 3 + self.spec.market]:
            free[inside] /= np.sqrt(max(1 - (free[inside] ** 2).sum(), 1e-12))
        free[self._sigmas] **= 0.5
        return free

    @property
    def _sigmas(self):
        return [4, 5, 6, 9][: 3 + self.spec.market]

    def update(self, params, **options):
        params = super().update(params, **options)
        delta0, delta1, gamma0, gamma1, s_mu, s_g, s_d, rho_gmu, rho_mud = params[:9]
        s_m, rho_m = params[9:] if self.spec.market else (0.0, 0.0)
        rho = self.rho
        a = (self.kappa + gamma0 - delta0) / (1 - rho)
        b1, b2 = 1 / (1 - rho * delta1), 1 / (1 - rho * gamma1)
        self.coefficients = a, b1, b2

        gmu, mud = rho_gmu * s_g * s_mu, rho_mud * s_mu * s_d
        var_r = s_d**2 + (rho * b1 * s_mu) ** 2 + (rho * b2 * s_g) ** 2
        var_r -= 2 * rho * b1 * mud + 2 * rho**2 * b1 * b2 * gmu
        beta = rho_m * s_m / np.sqrt(var_r)
        gm = beta * rho * (b2 * s_g**2 - b1 * gmu)
        mum = beta * (mud - rho * b1 * s_mu**2 + rho * b2 * gmu)
        dm = beta * (s_d**2 - rho * b1 * mud)
        shocks = np.array(
            [
                [s_d**2, 0, mud, dm],
                [0, s_g**2, gmu, gm],
                [mud, gmu, s_mu**2, mum],
                [dm, gm, mum, s_m**2],
            ]
        )
        transition = np.zeros((6, 6), dtype=params.dtype)
        transition[0, 0], transition[0, 2], transition[5, 4] = gamma1, 1, 1
        self["transition"], self["state_cov"] = transition, shocks
        self["design"] = np.array(
            [[1, 1, 0, 0, 1, -1], [b2 * (gamma1 - delta1), 0, b2, -b1, -1, delta1]]
        )
        self["obs_intercept"] = np.array(
            [np.full(self.nobs, gamma0), (1 - delta1) * a + delta1 * self.pd[:-1]]
        )
        self._origin = 0.0
        if not self.spec.unconditional:
            self.ssm.initialize_stationary()
            return params

        var_g, var_mu = s_g**2 / (1 - gamma1**2), s_mu**2 / (1 - delta1**2)
        cov = gmu / (1 - gamma1 * delta1)
        with_g, with_mu = b2 * var_g - b1 * cov - gm, b2 * cov - b1 * var_mu - mum
        with_m = b2 * gm - b1 * mum - s_m**2
        var_pd, gap = b2 * with_g - b1 * with_mu - with_m, self.pd[0] - a
        with_pd = np.array([with_g, 0, 0, 0, 0, with_m])
        first = np.zeros((6, 6), dtype=params.dtype)
        first[1:5, 1:5] = shocks
        first[0, 0], first[0, 5], first[5, 0], first[5, 5] = var_g, gm, gm, s_m**2
        self.ssm.initialize_known(
            with_pd * gap / var_pd, first - np.outer(with_pd, with_pd) / var_pd
        )
        self._origin = -(np.log(2 * np.pi * var_pd) + gap**2 / var_pd) / 2
        return params

    def loglike(self, params, *args, **options):
        """With the density of pd[0] if unconditional, which a result's `llf` leaves out."""
        return super().loglike(params, *args, **options) + self._origin
