"""The estimators written out term by term, in extended precision where the platform has it.

This shares no code with the package.
"""

import math

import numpy as np

LONG = np.longdouble


def shared_times(x, y):
    keep = ~np.isnan(x) & ~np.isnan(y)
    return np.asarray(x, LONG)[keep], np.asarray(y, LONG)[keep]


def box_starts(first, stop, s, cover):
    if cover == "all":
        return list(range(first, stop - s + 1))
    count = (stop - first) // s
    starts = [first + k * s for k in range(count)]
    if cover == "both" and (stop - first) % s:
        starts += [stop - (count - k) * s for k in range(count)]
    return starts


def partial_residuals(x, s, cover, degree, drivers):
    t, boxes = np.linspace(-1, 1, s), []
    for i in box_starts(0, len(x), s, cover):
        design, steps = np.column_stack([np.ones(s), *drivers[:, i : i + s]]), x[i : i + s]
        fitted = design @ np.linalg.lstsq(design, steps.astype(float), rcond=1e-11)[0]
        box = np.cumsum(steps - fitted).astype(float)
        boxes.append((i, box - np.polyval(np.polyfit(t, box, degree), t)))
    return boxes


def leaders(x, s, r):
    """From the published taps of Daubechies' filter of length 6."""
    h = [0.33267055295008263, 0.8068915093110925, 0.45987750211849154]
    h += [-0.13501102001025458, -0.08544127388202666, 0.03522629188570953]
    g = [(-1) ** n * h[5 - n] for n in range(6)]
    smooth, total = np.cumsum(x - x.mean()), np.zeros(len(x))
    for j in range(1, round(math.log2(s)) + 1):
        ks = range((len(smooth) - 4) // 2)
        d = [abs(2 ** (-j / 2) * np.dot(g, smooth[2 * k : 2 * k + 6])) for k in ks]
        smooth = np.array([np.dot(h, smooth[2 * k : 2 * k + 6]) for k in ks])
        if r == math.inf:
            total = [max(d[k], total[2 * k + 2], total[2 * k + 3]) for k in ks]
        else:
            total = [d[k] ** r + (total[2 * k + 2] + total[2 * k + 3]) / 2 for k in ks]
    triples = [total[k - 1 : k + 2] for k in range(1, len(total) - 1)]
    return [max(three) if r == math.inf else sum(three) ** (1 / r) for three in triples]


def residuals(x, s, method, cover, degree=1, theta=0.5, demean=True, drivers=None):
    """(start, residuals) for each box."""
    profile, n = np.cumsum(x - demean * x.mean()), len(x)
    if drivers is not None:
        return partial_residuals(x, s, cover, degree, drivers)
    if method == "dfa":
        t = np.linspace(-1, 1, s)
        boxes = [
            (i, (profile[i : i + s] - profile[i]).astype(float)) for i in box_starts(0, n, s, cover)
        ]
        return [(i, box - np.polyval(np.polyfit(t, box, degree), t)) for i, box in boxes]
    ahead = math.floor(round((s - 1) * theta, 9))
    behind = s - 1 - ahead
    gap = {
        t: profile[t] - profile[t - behind : t + ahead + 1].mean() for t in range(behind, n - ahead)
    }
    starts = box_starts(behind, n - ahead, s, cover)
    return [(i, np.array([gap[t] for t in range(i, i + s)])) for i in starts]


def box_values(x, s, method="pf", cover="both", **detrending):
    """Starts, and values with 0 in empty boxes; masses are not yet normalised."""
    if method == "pf":
        starts = box_starts(0, len(x), s, cover)
        return starts, np.array([x[i : i + s].sum() for i in starts], LONG)
    if method == "hxa":
        heights = np.cumsum([0, *(x - x.mean())])
        return range(len(x) - s + 1), np.abs(heights[s:] - heights[:-s])
    if method == "leaders":
        values = leaders(x, s, **detrending)
        return [s * (k + 3) - 2 for k in range(len(values))], np.array(values, LONG)
    starts, values = [], []
    for i, e in residuals(x, s, method, cover, **detrending):
        rms = np.sqrt(np.mean(e**2))
        starts.append(i)
        values.append(0 if len(set(x[i + 1 : i + s])) == 1 or rms <= 1e-10 * x.std() else rms)
    return starts, np.array(values, LONG)


def line(scales, values):
    """Slope, r2 and the slope's standard error."""
    t = np.log(np.array(scales, LONG))
    t, y = t - t.mean(), np.array(values, LONG) - np.mean(values)
    slope = (t * y).sum() / (t * t).sum()
    left = ((y - slope * t) ** 2).sum()
    r2 = 1 if left < 1e-20 else 1 - left / (y * y).sum()
    return slope, r2, np.sqrt(left / (len(t) - 2) / (t * t).sum())


def spectrum(x, y, p, q, scales, method="pf", cover="both", weights=None, **detrending):
    """Every variable of a result. ``weights`` are the bootstrap's, one for each sample."""
    x, y = shared_times(x, y)
    n = len(x)
    names = ("log_chi", "mean_log_x", "mean_log_y", "entropy")
    out = {name: np.full((len(p), len(q), len(scales)), np.nan, LONG) for name in names}
    out |= {"n_empty": np.zeros(len(scales), int), "n_obs": n}
    used, cumulants = [], []
    for k, s in enumerate(scales):
        starts, mx = box_values(x, s, method, cover, **detrending)
        _, my = box_values(y, s, method, cover, **detrending)
        g = np.array([1 if weights is None else weights[i : i + s].mean() for i in starts], LONG)
        support = (mx > 0) & (my > 0) & (g > 0)
        out["n_empty"][k] = np.sum(~support)
        if not support.any():
            continue
        if method == "pf":
            mx, my = (s / LONG(n) * m / np.average(m, weights=g) for m in (mx, my))
        w = n / LONG(s) / g.sum()
        u, v, g = np.log(mx[support]), np.log(my[support]), g[support]
        for i, j in np.ndindex(len(p), len(q)):
            exponent = LONG(p[i]) / 2 * u + LONG(q[j]) / 2 * v
            log_chi = exponent.max() + np.log(w * (g * np.exp(exponent - exponent.max())).sum())
            mu = w * g * np.exp(exponent - log_chi)
            sums = log_chi, (mu * u).sum(), (mu * v).sum(), (mu * (exponent - log_chi)).sum()
            for name, value in zip(names, sums, strict=True):
                out[name][i, j, k] = value
        du, dv = u - np.average(u, weights=g), v - np.average(v, weights=g)
        cumulants.append([np.average(d, weights=g) for d in (du * du, dv * dv, du * dv)])
        used.append(k)
    if len(used) < 3:
        return None
    kept = [scales[k] for k in used]
    fits = {
        name: np.array([[line(kept, cell[used]) for cell in row] for row in out[name]])
        for name in names
    }
    out["tau"], out["r2"], out["tau_stderr"] = np.moveaxis(fits["log_chi"], -1, 0)
    out["alpha_x"], out["alpha_y"], out["f"] = (fits[name][..., 0] for name in names[1:])
    out["n_effective"] = np.exp(-out["entropy"][..., used].mean(axis=-1))
    c20, c02, c11 = (line(kept, values)[0] for values in np.transpose(cumulants))
    rho = -c11 / np.sqrt(c20 * c02) if max(c20, c02) < -1e-12 else np.nan
    out |= {"c20": c20, "c02": c02, "c11": c11, "rho_mf": rho}
    return {name: np.asarray(value, float) for name, value in out.items()}


def dcca(x, y, q, s, covariance, method):
    """The fluctuation and rho at one order and scale."""
    x, y = shared_times(x, y)
    full = (box_values(x, s, method)[1] > 0) & (box_values(y, s, method)[1] > 0)
    ex, ey = (np.array([e for _, e in residuals(v, s, method, "both")])[full] for v in (x, y))
    c = (ex * ey).mean(axis=1)
    signed = np.mean(np.sign(c) * np.abs(c) ** (q / 2))
    own = [np.mean((e**2).mean(axis=1) ** (q / 2)) for e in (ex, ey)]
    rho = signed / np.sqrt(own[0] * own[1]) if q > 0 else np.nan
    if covariance == "signed":
        return (np.sign(signed) * abs(signed) ** (1 / q) if q else np.nan), rho
    c = np.abs(ex * ey).mean(axis=1) if covariance == "pointwise" else np.abs(c)
    return (np.mean(c ** (q / 2)) ** (1 / q) if q else np.exp(np.log(c).mean() / 2)), rho
