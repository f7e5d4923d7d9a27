"""A binary min-heap in an array whose size the caller keeps."""

from routing.graph.kernel import Records, kernel, record

HEAP_ITEM = record(key="i8", node="i8")


@kernel
def push(heap: Records, size: int, key: int, node: int) -> int:
    """Add an item, and return the new size."""
    hole = size
    while hole > 0 and heap[(hole - 1) >> 1].key > key:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole].key, heap[hole].node = key, node
    return size + 1


@kernel
def pop(heap: Records, size: int) -> int:
    """Remove the item at position 0, and return the new size."""
    size -= 1
    hole, child = 0, 1
    while child < size:
        child += heap[child + 1].key < heap[child].key
        if heap[child].key >= heap[size].key:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = heap[size]
    return size
