from satd.actors.runtime import task
from satd.actors.tasks import register_tasks
from satd.protocol.messages import tasks


def test_each_order_has_a_task_of_its_own():
    register_tasks()
    orders = {*tasks.Order.__subclasses__(), *tasks.Search.__subclasses__()} - {tasks.Search}
    assert task._TASKS.keys() == orders
    assert len(set(task._TASKS.values())) == len(orders)
