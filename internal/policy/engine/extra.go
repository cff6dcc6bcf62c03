package engine

import (
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// outsideGrants says which grants from outside the policy the matcher would read as it reads g rows.
//
// A check loads only those that its subject reaches, on its target and the ancestors.
// So every g call must start from the subject, and look in no other domain.
type outsideGrants struct {
	// never, local and global are why it can take none, none in a domain, and none in "*". Each may be "".
	never, local, global string
}

func (m *Model) readOutsideGrants(matcher words, request [4]string) outsideGrants {
	const chainCall = "g(r.sub, p.sub, domainOf(r.dom))"
	switch {
	case m.widths["g"] == 0:
		return outsideGrants{never: "it has no role definition g; add one, and call " + chainCall + " in the matcher"}
	case slices.Contains(matcher, "eval"):
		return outsideGrants{never: "its matcher calls eval, and a row's own rule could ask about anyone's roles; put the rules in the matcher"}
	case !slices.Contains(matcher, "g"):
		return outsideGrants{never: "its matcher never calls g; call " + chainCall}
	}
	var in outsideGrants
	for i, word := range matcher {
		if word != "g" {
			continue
		}
		call := matcher[i:]
		switch {
		case len(call) < 6 || call[2] != request[subjectField] || call[3] != ",":
			in.never = "its matcher asks g about someone other than the request's subject; give every call of g that subject first"
		case m.widths["g"] == 2:
			in.local = `its grants have no domain; make its role definition "_, _, _", and call ` + chainCall
		case len(call) > 7 && call[5:8].String() == ", chain )":
		case len(call) > 7 && call[5:8].String() == ", "+request[domainField]+" )" && m.matching["g"] == nil:
			in.global = `its matcher looks for grants in the request's domain alone, and never in "*"; call ` + chainCall
		default:
			in.never = "its matcher looks for grants in other domains than the target's; call " + chainCall
		}
	}
	return in
}

// Takes says why the model cannot take a grant that is no policy row, in "*" or else in a domain, or returns nil.
func (m *Model) Takes(everywhere bool) error {
	reason := m.outsideGrants.local
	switch {
	case m.outsideGrants.never != "":
		reason = m.outsideGrants.never
	case everywhere:
		reason = m.outsideGrants.global
	}
	if reason == "" {
		return nil
	}
	return fault.Misuse("the model cannot take it: %s", reason)
}

// WatchBridges has each index of the model keep some of its grants at hand. It is for start-up.
func (m *Model) WatchBridges(pick func(subject, role string) bool) { m.layout.Bridge = pick }
