package index

const (
	stepBits = 4
	fanout   = 1 << stepBits
	hashBits = 64
	leafSize = 64
)

// node is an immutable set of keys, arranged by the leading bits of a hash that
// the caller composes from several fields, so that a prefix of the fields selects
// a subtree. A change copies one path and shares the rest.
//
// A leaf keeps its keys in one string. The collector thus has two pointers to
// follow for a leaf, not several for each row, and a million rows do not slow
// the allocations that Casbin makes for every check.
type node struct {
	children *[fanout]node
	entries  []entry // by hash, then key
	text     string
	size     int
}

type entry struct {
	hash       uint64
	id         int64
	start, end uint32
}

func (n *node) key(e *entry) string { return n.text[e.start:e.end] }

func slot(hash uint64, used int) int { return int(hash << used >> (hashBits - stepBits)) }

// view is the part of a set whose hashes share a prefix. Hashes collide, so
// whoever reads a view must still compare the keys.
type view struct {
	node    *node
	entries []entry // those of a leaf that have the prefix
	used    int     // how many leading bits they are known to share
}

func (n *node) view() view { return view{node: n, entries: n.entries} }

// narrow keeps the keys whose hashes start as hash does, for a multiple of stepBits.
func (v view) narrow(hash uint64, bits int) view {
	n, entries, used := v.node, v.entries, v.used
	for ; n.children != nil && used < bits; used += stepBits {
		n = &n.children[slot(hash, used)]
		entries = n.entries
	}
	if n.children != nil || len(entries) == 0 || used >= bits {
		return view{n, entries, used}
	}

	// Hashes are spread evenly, so the next bits say roughly where to look. That
	// touches fewer lines of memory than a binary search, and those are most of the cost.
	shift := hashBits - bits
	prefix := hash >> shift
	low := int(prefix << shift << used >> 32 * uint64(len(entries)) >> 32)
	for low > 0 && entries[low-1].hash>>shift >= prefix {
		low--
	}
	for low < len(entries) && entries[low].hash>>shift < prefix {
		low++
	}
	high := low
	for high < len(entries) && entries[high].hash>>shift == prefix {
		high++
	}
	return view{n, entries[low:high], bits}
}

func (v view) empty() bool { return v.node.children == nil && len(v.entries) == 0 }

// each yields the keys with their IDs, and reports whether it reached the end.
func (v view) each(yield func(key string, id int64) bool) bool {
	if v.node.children != nil {
		for i := range v.node.children {
			if child := &v.node.children[i]; child.size > 0 && !child.view().each(yield) {
				return false
			}
		}
	}
	for i := range v.entries {
		if e := &v.entries[i]; !yield(v.node.key(e), e.id) {
			return false
		}
	}
	return true
}
