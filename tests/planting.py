"""Plants a bug in the gateware, by editing the source of one method."""

import inspect
import sys
import textwrap


def edit(monkeypatch, method, old, new):
    source = textwrap.dedent(inspect.getsource(method))
    assert source.count(old) == 1, f"{method.__qualname__} has changed; choose another edit"
    scope = dict(vars(sys.modules[method.__module__]))
    exec(source.replace(old, new), scope)
    monkeypatch.setattr(f"{method.__module__}.{method.__qualname__}", scope[method.__name__])
