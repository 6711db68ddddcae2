"""Builds the Dash app. `server` is the WSGI application."""

import gc
import pkgutil
from pathlib import Path

import dash
import flask

from components import state
from components.shell import INDEX_PAGE, shell
from components.static import with_static_parts
from pages import frame
from service.host import logs, memory, modules, settings
from service.jobs import updating
from service.running.kernels import load_kernels
from service.storage import cache
from service.web import (
    api,
    file_routes,
    guards,
    health,
    scripts,
    startup,
    update_routes,
    upload_route,
    view_routes,
)

logs.start()
startup.check_settings()
memory.use_one_heap()
load_kernels()  # here, so that every forked worker and job starts with them
startup.make_forks_safe()
startup.put_quick_work_first()
cache.code_fingerprint()  # of the code as loaded, should an upgrade replace the files

jobs = startup.job_manager()
server = flask.Flask(__name__, static_folder=None)
server.config.update(scripts.COMPRESSION, SECRET_KEY=settings.secret_key())
server.register_blueprint(file_routes.blueprint)
server.register_blueprint(upload_route.blueprint)
server.register_blueprint(update_routes.blueprint)
server.register_blueprint(api.blueprint(jobs))
server.register_blueprint(view_routes.blueprint)
server.register_blueprint(scripts.blueprint)
health.add_route(server, jobs)

app = dash.Dash(
    __name__,
    server=server,  # type: ignore[arg-type]
    title="Premia",
    update_title="",
    index_string=INDEX_PAGE,
    assets_folder=str(Path(__file__).parent / "assets"),
    use_pages=True,
    pages_folder="",
    compress=True,
    background_callback_manager=jobs,
    routes_pathname_prefix="/",
    requests_pathname_prefix=f"{settings.prefix()}/",
)

for _module in pkgutil.iter_modules(modules.load("pages").__path__):
    modules.load(f"pages.{_module.name}")

app.layout = with_static_parts(shell(state.declared(frame.views())))
guards.guard(app)
# After the guards' own first request, so that gunicorn's master starts no thread.
server.before_request(updating.watch)
gc.freeze()  # or each full collection would pause requests, and copy what the forks share
