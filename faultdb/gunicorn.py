"""The web server's hooks: `gunicorn --config=python:faultdb.gunicorn faultdb.wsgi`."""


def post_worker_init(_worker: object) -> None:
    # This file is read before Django is set up.
    from faultdb.runs import ceiling, warming
    from faultdb.web import basemap

    ceiling.hold()
    warming.in_a_thread(basemap.document, warming.warm_for_pages)
