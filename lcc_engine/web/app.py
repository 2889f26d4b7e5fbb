"""The routes of the page. Each question carries its own changes, so the server keeps nothing but the case."""

import json
from collections.abc import Awaitable, Callable
from functools import cache, partial
from importlib.resources import files
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from lcc_engine.analysis.report.presentation import ReportPresentation
from lcc_engine.analysis.risk.presentation import RiskPresentation
from lcc_engine.analysis.sensitivity.presentation import SensitivityPresentation
from lcc_engine.errors import CaseError, ModelError
from lcc_engine.output.case_file import extending_case
from lcc_engine.output.files import FORMS
from lcc_engine.output.html import style_sheet
from lcc_engine.web import views
from lcc_engine.web.guard import Guard
from lcc_engine.web.study import Study

_STATIC = {
    "/": ("index.html", "text/html"),
    "/page.js": ("page.js", "text/javascript"),
    "/inputs.js": ("inputs.js", "text/javascript"),
}
_STATIC |= {
    "/results.js": ("results.js", "text/javascript"),
    "/what-if.css": ("what-if.css", "text/css"),
}

Short = Annotated[str, Field(max_length=500)]


class Question(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    changes: dict[Short, Short] = Field({}, max_length=500)
    names: list[Short] = Field([], max_length=500)
    name: Short = ""
    alternative: Short = ""
    form: Literal["toml", "html", "xlsx"] = "toml"


def _json(content: object, status: int = 200) -> Response:
    return Response(json.dumps(content, allow_nan=False), status, media_type="application/json")


@cache
def _chart_library() -> str:
    import vl_convert

    return vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")


def _static(name: str, kind: str, _: Request) -> Response:
    return Response(files("lcc_engine.web").joinpath("static", name).read_bytes(), media_type=kind)


def _answering(answer: Callable[[Question], object]) -> Callable[[Request], Awaitable[Response]]:
    """On a thread, so that a long analysis does not hold up the sliders."""

    async def endpoint(request: Request) -> Response:
        try:
            found = await run_in_threadpool(
                answer, Question.model_validate_json(await request.body())
            )
        except ValidationError:
            return _json({"problems": ["The request is malformed, or a value is too long."]}, 400)
        except CaseError as error:
            return _json({"problems": [str(each) for each in error.problems[:50]]}, 422)
        except ModelError as error:
            return _json({"problems": [f"The model {error.cause}. {error.remedy}"]}, 422)
        return found if isinstance(found, Response) else _json(found)

    return endpoint


def update(study: Study, question: Question) -> object:
    snapshot = study.snapshot
    return views.result_view(snapshot, snapshot.changed(question.changes))


def _state(study: Study, _: Question) -> object:
    study.refresh()
    model = study.snapshot.model
    file = model.document.sources[0].file
    problems = [str(each) for each in study.problems[:50]]
    return {
        "version": study.version,
        "title": model.title,
        "stem": file.stem if file else "study",
        "problems": problems,
    }


def _switches(study: Study, question: Question) -> object:
    snapshot = study.snapshot
    return views.moved_switches(snapshot, snapshot.changed(question.changes), question.names)


def _download(study: Study, question: Question) -> Response:
    model = study.snapshot.changed(question.changes).model
    content = (
        extending_case(model, None).encode()
        if question.form == "toml"
        else FORMS[f".{question.form}"](ReportPresentation(model))
    )
    return Response(content, media_type="application/octet-stream")


def application(study: Study, port: int) -> ASGIApp:
    questions: dict[str, Callable[[Question], object]] = {
        "state": partial(_state, study),
        "inputs": lambda _: views.inputs_view(study.snapshot),
        "update": partial(update, study),
        "switches": partial(_switches, study),
        "explain": lambda asked: views.explanation_view(
            study.snapshot.changed(asked.changes).model, asked.name, asked.alternative
        ),
        "risk": lambda asked: views.analysis_view(
            RiskPresentation(study.snapshot.changed(asked.changes).model)
        ),
        "sensitivity": lambda asked: views.analysis_view(
            SensitivityPresentation(study.snapshot.changed(asked.changes).model)
        ),
        "download": partial(_download, study),
    }
    routes = [
        Route(f"/api/{name}", _answering(answer), methods=["POST"])
        for name, answer in questions.items()
    ]
    routes += [Route(path, partial(_static, *served)) for path, served in _STATIC.items()]
    routes.append(
        Route("/charts.js", lambda _: Response(_chart_library(), media_type="text/javascript"))
    )
    routes.append(Route("/page.css", lambda _: Response(style_sheet(), media_type="text/css")))
    return Guard(Starlette(routes=routes), port)
