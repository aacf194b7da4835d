from mediad.devices.events import Subscription
from mediad.model.daemon.events import Event


async def test_a_full_queue_counts_what_it_drops_and_goes_on():
    subscription = Subscription(1, None, ["config_changed"], capacity=2)
    event = Event(type="config_changed", device="a")
    for _ in range(1000):
        subscription.offer(event)
    seen = [await anext(subscription) for _ in range(3)]
    subscription.offer(event)
    seen.append(await anext(subscription))
    assert [(event.type, event.sequence, event.lost) for event in seen] == [
        ("config_changed", 1, None),
        ("config_changed", 2, None),
        ("events_lost", 1000, 998),
        ("config_changed", 1001, None),
    ]
