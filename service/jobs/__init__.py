"""Background jobs. Each returns a small JSON object, and leaves any Report in the cache.

A browser holds a ticket for a job in the `job_queue`. A `supervisor`, in a web worker or a Celery
worker, takes jobs from it and runs each in its own process. The `manager` joins both to Dash.
"""
