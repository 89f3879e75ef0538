"""The app's file for `panel serve web/fl_web/main.py`. Panel runs it once for each visitor."""

import panel as pn

from fl_web.server import TITLE, default_solvers, visit

visit(pn.state.as_cached("facility-layout solvers", default_solvers)).servable(title=TITLE)
