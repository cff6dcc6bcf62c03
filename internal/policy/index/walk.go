package index

import "slices"

// scanLimit is the number of names up to which a scan beats a map.
const scanLimit = 24

// Domains says which grants count in a walk: those in a listed domain, or,
// if Match is set, those whose domain it accepts.
type Domains struct {
	List  []string
	Match func(domain string) bool
	// Things are further domains, in which only the grants of Index.With count.
	Things []string
}

// AnyDomain has every grant count.
func AnyDomain() Domains { return Domains{Match: func(string) bool { return true }} }

// Walk visits a subject and the roles that it reaches, nearest first, as far
// as Casbin would. It finds them only as they are asked for, and its memory
// serves again after Start.
type Walk struct {
	index    *Index
	set      int
	reverse  bool
	domains  Domains
	hashes   []uint64
	steps    []step
	expanded int
	seen     map[string]struct{}
}

type step struct {
	name, domain string // the domain of the grant that led here
	hash         uint64
	from, depth  int
}

// Start begins a walk from a subject, over the grants of the given type.
func (w *Walk) Start(x *Index, grantType int, subject string, domains Domains) {
	*w = Walk{index: x, set: firstGrants + 2*grantType, domains: domains, hashes: w.hashes[:0], steps: w.steps[:0]}
	for _, domain := range domains.List {
		w.hashes = append(w.hashes, x.hash(domain))
	}
	w.steps = append(w.steps, step{name: subject, hash: x.hash(subject)})
}

// Release drops the references to the index, so that an idle walk pins no old revision.
func (w *Walk) Release() {
	if w.index == nil {
		return
	}
	clear(w.steps)
	*w = Walk{hashes: w.hashes, steps: w.steps[:0]}
}

// has reports whether the walk has an i-th name, going further if need be.
func (w *Walk) has(i int) bool {
	for i >= len(w.steps) && w.expanded < len(w.steps) {
		w.expand(w.expanded)
		w.expanded++
	}
	return i < len(w.steps)
}

func (w *Walk) expand(from int) {
	at := w.steps[from]
	if at.depth == MaxDepth {
		return
	}
	if grants := w.index.sets[w.set].view().narrow(at.hash, oneField); !grants.empty() {
		w.followStored(from, grants)
	}
	if grants := w.index.extraIn(w.set, at.name); len(grants) > 0 {
		w.followExtra(from, grants)
	}
}

func (w *Walk) followExtra(from int, grants []Grant) {
	follow := func(g Grant) {
		if w.reverse {
			g.Role = g.Subject
		}
		if w.isNew(g.Role) {
			w.steps = append(w.steps, step{g.Role, g.Domain, w.index.hash(g.Role), from, w.steps[from].depth + 1})
		}
	}
	for _, domains := range [...][]string{w.domains.List, w.domains.Things} {
		for _, domain := range domains {
			for _, g := range inDomain(grants, domain) {
				follow(g)
			}
		}
	}
	for i := 0; w.domains.Match != nil && i < len(grants); i++ {
		if w.domains.Match(grants[i].Domain) {
			follow(grants[i])
		}
	}
}

func (w *Walk) followStored(from int, grants view) {
	at := w.steps[from]
	var domain string
	follow := func(key string, _ int64) bool {
		key, end := cutEnd(key)
		g := grantOf(key)
		if w.reverse {
			g.Subject, g.Role = g.Role, g.Subject
		}
		counts := g.Domain == domain || w.domains.Match != nil && w.domains.Match(g.Domain)
		if g.Subject == at.name && counts && w.index.before(end) && w.isNew(g.Role) {
			w.steps = append(w.steps, step{g.Role, g.Domain, w.index.hash(g.Role), from, at.depth + 1})
		}
		return true
	}
	if w.domains.Match != nil {
		grants.each(follow)
		return
	}
	for i, hash := range w.hashes {
		if within := grants.narrow(compose(at.hash, hash, 0), twoFields); !within.empty() {
			domain = w.domains.List[i]
			within.each(follow)
		}
	}
}

// isNew reports whether name is not yet among the steps. If so, the caller must add it.
func (w *Walk) isNew(name string) bool {
	if len(w.steps) < scanLimit {
		return !slices.ContainsFunc(w.steps, func(s step) bool { return s.name == name })
	}
	if w.seen == nil {
		w.seen = make(map[string]struct{}, 2*len(w.steps))
		for _, s := range w.steps {
			w.seen[s.name] = struct{}{}
		}
	}
	_, seen := w.seen[name]
	w.seen[name] = struct{}{}
	return !seen
}

func (w *Walk) find(role string) (int, bool) {
	for i := 0; w.has(i); i++ {
		if w.steps[i].name == role {
			return i, true
		}
	}
	return 0, false
}

// Reaches reports whether the subject is the role or holds it.
func (w *Walk) Reaches(role string) bool {
	if _, seen := w.seen[role]; seen {
		return true
	}
	if w.seen != nil && w.expanded == len(w.steps) {
		return false
	}
	_, found := w.find(role)
	return found
}

// Path returns a shortest run of grants from the subject to the role, if there is one.
func (w *Walk) Path(role string) []Grant {
	var path []Grant
	for i, _ := w.find(role); i > 0; i = w.steps[i].from {
		at := w.steps[i]
		path = append(path, Grant{w.steps[at.from].name, at.name, at.domain})
	}
	slices.Reverse(path)
	return path
}

func (w *Walk) names() []string {
	var names []string
	for i := 0; w.has(i); i++ {
		names = append(names, w.steps[i].name)
	}
	return names
}
