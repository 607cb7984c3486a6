from threadpoolctl import threadpool_info, threadpool_limits

from xjmfa._core.threads import single_blas_thread


def blas_threads():
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]


def test_overlapping_tasks_leave_blas_as_they_found_it():
    with threadpool_limits(2, "blas"):
        before = blas_threads()
        first, second = single_blas_thread(), single_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert not before or 1 in blas_threads()
        second.__exit__(None, None, None)
        assert blas_threads() == before
