"""The report of `mindlark analyze` on a recording, made and shown from a page."""

from functools import partial
from pathlib import Path

from starlette.responses import FileResponse
from starlette.routing import BaseRoute

from mindlark.app.bench.workbench import Workbench
from mindlark.app.web.api import Body, get, post
from mindlark.app.web.jobs import Progress
from mindlark.core import MindlarkError
from mindlark.reports.pages import POLICY


def routes(bench: Workbench) -> list[BaseRoute]:
    def folder(name: str) -> Path:
        return bench.data.root / "reports" / bench.data.existing("recordings", name).name

    def draw(name: str, progress: Progress) -> dict[str, object]:
        from mindlark.analysis.recording.analysis import analyze
        from mindlark.analysis.recording.report import require_packages, write_analysis

        require_packages()
        progress(f"Measuring {name}")
        analysis = analyze(bench.data.read(name))
        progress(f"Drawing the report on {name}")
        return {"recording": name, "folder": write_analysis(analysis, folder(name)).parent}

    def start(body: Body) -> None:
        bench.recording.refuse_if_among([name := body.text("recording")])
        bench.jobs.start("report", partial(draw, name))

    def page(body: Body) -> FileResponse:
        from mindlark.analysis.recording.report import PAGE  # which would slow the app's start

        path = folder(body.text("recording")) / PAGE
        if not path.is_file() or not path.resolve().is_relative_to(bench.data.root):
            raise MindlarkError("That report is gone.", "Make it again in the Library.")
        return FileResponse(path, headers={"content-security-policy": f"{POLICY}; sandbox"})

    return [post("/api/report/start", start), get("/api/report", page)]
