package index

import (
	"encoding/binary"
	"slices"
)

// pairwiseLimit is the number of terms up to which each is compared with each.
// Beyond it a redundant term may stay, which costs only length.
const pairwiseLimit = 64

// set is some numbered IDs, sorted and never empty. Equal sets are one value, so
// that a large set which many paths share is compared and combined only once.
type set struct {
	serial  uint32 // from 1
	members []int32
}

// term has a set for each level that it constrains, and nil for the others.
type term []*set

// region is a union of terms.
type region []term

func (t term) constrained() (levels, last int) {
	for level, s := range t {
		if s != nil {
			levels, last = levels+1, level
		}
	}
	return levels, last
}

func (t term) with(level int, s *set) term {
	if t[level] != s {
		t = slices.Clone(t)
		t[level] = s
	}
	return t
}

func (r region) everywhere() bool {
	return slices.ContainsFunc(r, func(t term) bool { levels, _ := t.constrained(); return levels == 0 })
}

// sets makes sets, and remembers what it has worked out about them.
type sets struct {
	loose  int // the first place of a term that is for loose domains
	known  map[string]*set
	sifted map[sifting]*set
	key    []byte
}

type sifting struct {
	from, by *set
	inside   bool
}

func newSets(levels int) *sets {
	return &sets{loose: levels, known: map[string]*set{}, sifted: map[sifting]*set{}}
}

// of takes the slice over. It returns nil for no members.
func (ss *sets) of(members []int32) *set {
	if len(members) == 0 {
		return nil
	}
	slices.Sort(members)
	members = slices.Compact(members)
	ss.key = ss.key[:0]
	for _, member := range members {
		ss.key = binary.LittleEndian.AppendUint32(ss.key, uint32(member))
	}
	s := ss.known[string(ss.key)]
	if s == nil {
		s = &set{uint32(len(ss.known) + 1), members}
		ss.known[string(ss.key)] = s
	}
	return s
}

// sift returns the members of from that are inside by, or those outside it; nil if there are none.
func (ss *sets) sift(from, by *set, inside bool) *set {
	if inside && len(by.members) < len(from.members) {
		from, by = by, from
	}
	result, known := ss.sifted[sifting{from, by, inside}]
	if !known {
		var kept []int32
		for _, member := range from.members {
			if _, found := slices.BinarySearch(by.members, member); found == inside {
				kept = append(kept, member)
			}
		}
		result = ss.of(kept)
		ss.sifted[sifting{from, by, inside}] = result
	}
	return result
}

func (ss *sets) unite(all []*set) *set {
	if len(all) == 1 {
		return all[0]
	}
	slices.SortFunc(all, func(a, b *set) int { return int(a.serial) - int(b.serial) })
	var members []int32
	for _, s := range slices.Compact(all) {
		members = append(members, s.members...)
	}
	return ss.of(members)
}

func (ss *sets) intersect(a, b region) region {
	var both region
	for _, first := range a {
		for _, second := range b {
			if t, ok := ss.meet(first, second); ok {
				both = append(both, t)
			}
		}
	}
	return both
}

func (ss *sets) meet(a, b term) (term, bool) {
	for level, s := range b {
		if s == nil {
			continue
		}
		if level >= ss.loose {
			a = ss.demand(a, s)
			continue
		}
		if a[level] != nil {
			if s = ss.sift(a[level], s, true); s == nil {
				return nil, false
			}
		}
		a = a.with(level, s)
	}
	return a, true
}

// demand adds a set of loose domains to a term, unless one that it has implies it.
func (ss *sets) demand(t term, s *set) term {
	place := ss.loose
	for ; t[place] != nil; place++ {
		if ss.sift(t[place], s, true) == t[place] {
			return t
		}
	}
	return t.with(place, s)
}

// simplify returns the same chains in fewer terms, of which at most one constrains any level alone.
func (ss *sets) simplify(r region) region {
	if len(r) < 2 {
		return r
	}
	if r.everywhere() {
		return region{make(term, len(r[0]))}
	}
	for {
		before := len(r)
		for level := range r[0] {
			r = ss.merge(r, level)
		}
		var plain, mixed region
		for _, t := range r {
			if levels, _ := t.constrained(); levels == 1 {
				plain = append(plain, t)
			} else {
				mixed = append(mixed, t)
			}
		}
		mixed = ss.beyond(mixed, plain)
		for i := len(mixed) - 1; i >= 0 && len(mixed) <= pairwiseLimit; i-- {
			if ss.covered(mixed[i], mixed[:i]) || ss.covered(mixed[i], mixed[i+1:]) {
				mixed = slices.Delete(mixed, i, i+1)
			}
		}
		if r = slices.Concat(plain, mixed); len(r) == before || len(mixed) < 2 {
			return r
		}
	}
}

// merge makes one term of those that constrain a level and are equal at every other.
func (ss *sets) merge(r region, level int) region {
	merged := make(region, 0, len(r))
	positions, parts := map[string]int{}, map[int][]*set{}
	var key []byte
	for _, t := range r {
		if t[level] == nil {
			merged = append(merged, t)
			continue
		}
		key = key[:0]
		for other, s := range t {
			serial := uint32(0)
			if s != nil && other != level {
				serial = s.serial
			}
			key = binary.LittleEndian.AppendUint32(key, serial)
		}
		at, known := positions[string(key)]
		if !known {
			at, merged = len(merged), append(merged, t)
			positions[string(key)] = at
		}
		parts[at] = append(parts[at], t[level])
	}
	for at, all := range parts {
		merged[at] = merged[at].with(level, ss.unite(all))
	}
	return merged
}

// beyond returns a part of r that has every chain of r which old lacks.
func (ss *sets) beyond(r, old region) region {
	if len(old) == 0 {
		return r
	}
	if old.everywhere() {
		return nil
	}
	r = slices.Clone(r)
	for _, o := range old {
		levels, level := o.constrained()
		if levels > 1 {
			continue
		}
		kept := r[:0]
		for _, t := range r {
			if t[level] == nil {
				kept = append(kept, t)
			} else if rest := ss.sift(t[level], o[level], false); rest != nil {
				kept = append(kept, t.with(level, rest))
			}
		}
		r = kept
	}
	if min(len(r), len(old)) > pairwiseLimit {
		return r
	}
	return slices.DeleteFunc(r, func(t term) bool { return ss.covered(t, old) })
}

// covered reports whether one term of r has all the chains of t.
func (ss *sets) covered(t term, r region) bool {
	return slices.ContainsFunc(r, func(wide term) bool {
		for level, s := range wide {
			if s != nil && (t[level] == nil || len(t[level].members) > len(s.members) || ss.sift(t[level], s, true) != t[level]) {
				return false
			}
		}
		return true
	})
}
