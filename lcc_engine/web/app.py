"""The routes of the page. A question carries its own changes, so the server keeps only the case."""

import json
from collections.abc import Awaitable, Callable, Sequence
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

from lcc_engine.errors import CaseError, ModelError, Problem
from lcc_engine.output.case_file import extending_case
from lcc_engine.output.files import FORMS
from lcc_engine.output.html import style_sheet
from lcc_engine.web.guard import Guard
from lcc_engine.web.study import Study
from lcc_engine.web.views.answers import analysis_view, explanation_view
from lcc_engine.web.views.inputs import inputs_view, switches_view
from lcc_engine.web.views.results import result_view

_MOST_PROBLEMS = 50
# For each address, its file in the folder `static` and the type of that file.
_STATIC_FILES = {
    "/": ("index.html", "text/html"),
    "/page.js": ("page.js", "text/javascript"),
    "/inputs.js": ("inputs.js", "text/javascript"),
    "/results.js": ("results.js", "text/javascript"),
    "/what-if.css": ("what-if.css", "text/css"),
}

Short = Annotated[str, Field(max_length=500)]


class Question(BaseModel):
    """The body of a request. Each route reads the fields that it needs.

    Attributes:
        changes: The text that was typed into each changed control.
        names: The controls whose switch values are wanted.
        name: The figure to explain.
        alternative: The alternative to explain it in.
        form: The kind of file to download.
    """

    model_config = ConfigDict(extra="forbid", strict=True)

    changes: dict[Short, Short] = Field({}, max_length=500)
    names: list[Short] = Field([], max_length=500)
    name: Short = ""
    alternative: Short = ""
    form: Literal["toml", "html", "xlsx"] = "toml"


# Gives a response, or the data to send as JSON.
Answerer = Callable[[Study, Question], object]


def state(study: Study, _: Question) -> object:
    """Whether the files have changed or are broken. The page asks this again and again."""
    study.refresh()
    model = study.snapshot.stated.model
    file = model.document.sources[0].file
    return {
        "version": study.version,
        "title": model.title,
        "stem": file.stem if file else "study",
        "problems": _texts(study.problems),
    }


def inputs(study: Study, _: Question) -> object:
    """The controls, the most influential first."""
    return inputs_view(study.snapshot)


def update(study: Study, question: Question) -> object:
    """The comparison under the changes."""
    snapshot = study.snapshot
    return result_view(snapshot.stated, snapshot.changed(question.changes))


def switches(study: Study, question: Question) -> object:
    """The switch values of some controls under the changes."""
    snapshot = study.snapshot
    return switches_view(snapshot, snapshot.changed(question.changes), question.names)


def explain(study: Study, question: Question) -> object:
    """What one figure is made of under the changes."""
    what_if = study.snapshot.changed(question.changes)
    return explanation_view(what_if, question.name, question.alternative)


def risk(study: Study, question: Question) -> object:
    """The answer of `lcc risk` under the changes."""
    what_if = study.snapshot.changed(question.changes)
    return analysis_view(what_if.case.risk(alternative=what_if.alternatives))


def sensitivity(study: Study, question: Question) -> object:
    """The answer of `lcc sensitivity` under the changes."""
    what_if = study.snapshot.changed(question.changes)
    return analysis_view(what_if.case.sensitivity(alternative=what_if.alternatives))


def download(study: Study, question: Question) -> Response:
    """The changes as a case file that extends the original, or the report under them."""
    what_if = study.snapshot.changed(question.changes)
    if question.form == "toml":
        content = extending_case(what_if.model, None).encode()
    else:
        report = what_if.case.report(alternative=what_if.alternatives)
        content = FORMS[f".{question.form}"](report.presentation)
    return Response(content, media_type="application/octet-stream")


_ANSWERERS: dict[str, Answerer] = {
    "/api/state": state,
    "/api/inputs": inputs,
    "/api/update": update,
    "/api/switches": switches,
    "/api/explain": explain,
    "/api/risk": risk,
    "/api/sensitivity": sensitivity,
    "/api/download": download,
}


def application(study: Study, port: int) -> ASGIApp:
    """The page of a study, for a server that listens on this port."""
    routes = [
        Route(address, _endpoint(study, answerer), methods=["POST"])
        for address, answerer in _ANSWERERS.items()
    ]
    for address, (file, media_type) in _STATIC_FILES.items():
        routes.append(Route(address, partial(_static_file, file, media_type)))
    routes += [
        Route("/charts.js", lambda _: Response(_chart_library(), media_type="text/javascript")),
        Route("/page.css", lambda _: Response(style_sheet(), media_type="text/css")),
    ]
    return Guard(Starlette(routes=routes), port)


def _endpoint(study: Study, answerer: Answerer) -> Callable[[Request], Awaitable[Response]]:
    """A route that answers on a thread, so that a long analysis does not hold up the sliders."""

    async def endpoint(request: Request) -> Response:
        try:
            question = Question.model_validate_json(await request.body())
            answer = await run_in_threadpool(answerer, study, question)
        except ValidationError:
            return _json({"problems": ["The request is malformed, or a value is too long."]}, 400)
        except CaseError as error:
            return _json({"problems": _texts(error.problems)}, 422)
        except ModelError as error:
            return _json({"problems": [f"The model {error.cause}. {error.remedy}"]}, 422)
        return answer if isinstance(answer, Response) else _json(answer)

    return endpoint


def _texts(problems: Sequence[Problem]) -> list[str]:
    return [str(problem) for problem in problems[:_MOST_PROBLEMS]]


def _json(content: object, status: int = 200) -> Response:
    return Response(json.dumps(content, allow_nan=False), status, media_type="application/json")


def _static_file(name: str, media_type: str, _: Request) -> Response:
    content = files("lcc_engine.web").joinpath("static", name).read_bytes()
    return Response(content, media_type=media_type)


@cache
def _chart_library() -> str:
    """Vega-Lite as one script, so that the page needs no other address."""
    import vl_convert

    return vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")
