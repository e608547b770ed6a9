"""The threads that serve requests: eight, and one more for each request that waits for a job."""

from django.db import connections
from waitress.task import ThreadedTaskDispatcher

from jobs import waiting

THREADS = 8


class Dispatcher(ThreadedTaskDispatcher):
    def __init__(self) -> None:
        super().__init__()
        self.set_thread_count(THREADS)
        waiting.requests.on_change = lambda count: self.set_thread_count(THREADS + count)

    def handler_thread(self, thread_no: int) -> None:
        try:
            super().handler_thread(thread_no)
        finally:
            connections.close_all()  # or it would keep its place in a pool until it was collected
