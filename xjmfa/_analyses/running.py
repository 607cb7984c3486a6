"""What every analysis does around the engine."""

import xarray as xr

from xjmfa._engine.job import Job
from xjmfa._engine.run import check_memory, run
from xjmfa._errors import XjmfaWarning, warn
from xjmfa._input.request import Request
from xjmfa._prepare.cautions import level_cautions, result_cautions


def analyse(request: Request, job: Job) -> xr.Dataset:
    """The result of ``job``. In memory, it warns of what could mislead."""
    check_memory(request, job)
    if request.lazy or request.stretch is None:
        return run(request, job)
    if request.intake.input != "prices" and request.panel.field is None:
        values = request.stretch.values
        series = {name: values[..., k, :] for k, name in enumerate(request.panel.names)}
        for caution in level_cautions(series):
            warn(XjmfaWarning(caution))
    result = run(request, job)
    for caution in result_cautions(result):
        warn(XjmfaWarning(caution))
    return result
