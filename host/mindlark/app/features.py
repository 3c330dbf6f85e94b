"""The modules of routes that make up the app. Their pages are listed in static/pages.js."""

from mindlark.app import (
    clench,
    controls,
    imagery,
    library,
    paradigms,
    receivers,
    reports,
    states,
    train,
    use,
)
from mindlark.app.actions import feature as actions
from mindlark.app.catch import feature as catch
from mindlark.app.p300 import feature as p300
from mindlark.app.setup import check, connect
from mindlark.app.ssvep import feature as ssvep
from mindlark.app.viewing import feature as viewing

FEATURES = [
    controls,
    connect,
    check,
    paradigms,
    clench,
    ssvep,
    imagery,
    train,
    use,
    receivers,
    actions,
    catch,
    p300,
    states,
    viewing,
    library,
    reports,
]
