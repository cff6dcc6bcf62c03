package index

import (
	"cmp"
	"slices"
	"strings"
)

// edit adds or removes one key. Of two additions, the lower ID stays.
// It holds no pointer, so that a million of them are no work for the collector.
type edit struct {
	hash   uint64
	id     int64
	start  int // of the key in the batch's text, and so also the edit's turn
	length uint32
	remove bool
}

// editor makes the edits of one batch to one set.
type editor struct {
	text    string
	members []member // of the leaf in the making
}

// member is a key of a leaf that is being built.
type member struct {
	hash uint64
	id   int64
	key  string
}

func (ed *editor) key(e *edit) string { return ed.text[e.start : e.start+int(e.length)] }

// apply returns n after the edits, whose hashes share so many bits with its own. It reorders the slice.
func (ed *editor) apply(n *node, edits []edit, used int) node {
	if len(edits) == 0 {
		return *n
	}
	if n.children == nil && (n.size+len(edits) <= leafSize || used == hashBits) {
		return ed.merge(n, edits)
	}
	branch := node{children: n.split(used)}
	start := 0
	for i, end := range partition(edits, used) {
		child := &branch.children[i]
		*child = ed.apply(child, edits[start:end], used+stepBits)
		branch.size += child.size
		start = end
	}
	if branch.size > leafSize/2 {
		return branch
	}
	ed.members = ed.members[:0]
	ed.collect(&branch)
	return leafOf(ed.members)
}

// split returns a copy of a branch's children, or a leaf's entries as children that share its text.
func (n *node) split(used int) *[fanout]node {
	children := new([fanout]node)
	if n.children != nil {
		*children = *n.children
	}
	for rest := n.entries; len(rest) > 0; {
		i, count := slot(rest[0].hash, used), 1
		for count < len(rest) && slot(rest[count].hash, used) == i {
			count++
		}
		children[i], rest = node{entries: rest[:count], text: n.text, size: count}, rest[count:]
	}
	return children
}

// partition arranges the edits by slot, in place, and returns where each slot ends.
func partition(edits []edit, used int) (ends [fanout]int) {
	for i := range edits {
		ends[slot(edits[i].hash, used)]++
	}
	var next [fanout]int
	for i := 1; i < fanout; i++ {
		next[i] = ends[i-1]
		ends[i] += ends[i-1]
	}
	for i := range next {
		for next[i] < ends[i] {
			home := slot(edits[next[i]].hash, used)
			if home != i {
				edits[next[i]], edits[next[home]] = edits[next[home]], edits[next[i]]
			}
			next[home]++
		}
	}
	return ends
}

func (ed *editor) collect(n *node) {
	if n.children != nil {
		for i := range n.children {
			ed.collect(&n.children[i])
		}
	}
	for i := range n.entries {
		ed.keep(n, &n.entries[i])
	}
}

func (ed *editor) keep(n *node, e *entry) {
	ed.members = append(ed.members, member{e.hash, e.id, n.key(e)})
}

// merge runs through a leaf and its edits together, in the leaf's order.
func (ed *editor) merge(n *node, edits []edit) node {
	slices.SortFunc(edits, func(a, b edit) int {
		if a.hash != b.hash {
			return cmp.Compare(a.hash, b.hash)
		}
		return cmp.Or(strings.Compare(ed.key(&a), ed.key(&b)), cmp.Compare(a.start, b.start))
	})
	ed.members = ed.members[:0]
	old := n.entries
	for i := range edits {
		e, key := &edits[i], ed.key(&edits[i])
		for ; len(old) > 0 && (old[0].hash < e.hash || old[0].hash == e.hash && n.key(&old[0]) <= key); old = old[1:] {
			ed.keep(n, &old[0])
		}
		last := len(ed.members) - 1
		present := last >= 0 && ed.members[last].hash == e.hash && ed.members[last].key == key
		switch {
		case present && e.remove:
			ed.members = ed.members[:last]
		case present:
			ed.members[last].id = min(ed.members[last].id, e.id)
		case !e.remove:
			ed.members = append(ed.members, member{e.hash, e.id, key})
		}
	}
	for i := range old {
		ed.keep(n, &old[i])
	}
	return leafOf(ed.members)
}

func leafOf(members []member) node {
	entries, length := make([]entry, len(members)), 0
	for i, m := range members {
		entries[i] = entry{hash: m.hash, id: m.id, start: uint32(length), end: uint32(length + len(m.key))}
		length += len(m.key)
	}
	var text strings.Builder
	text.Grow(length)
	for _, m := range members {
		text.WriteString(m.key)
	}
	return node{entries: entries, text: text.String(), size: len(entries)}
}
