package editor

import (
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// The values of Name.HeldBy.
const (
	heldByEveryone = "everyone"
	heldBySignedIn = "signed_in"
)

// maxPerAudience keeps a table of public things from filling a preview's list.
const maxPerAudience = 50

// audience is all who hold the role of everyone, or of signed-in users. They cannot be
// listed, so a preview asks about a stranger: one of them, whom no row names.
type audience struct {
	role, stranger string
	heldBy         string
	spoken         *phrase.Phrase
	holds          []string
}

// audiences returns those that the host has declared, the widest first.
func (v *view) audiences() []audience {
	everyone, signedIn := v.checker.Everyone()
	var all []audience
	var holds []string
	for _, a := range []audience{
		{role: everyone, heldBy: heldByEveryone, spoken: phrase.New("everyone, signed in or not")},
		{role: signedIn, heldBy: heldBySignedIn, spoken: phrase.New("every signed-in user")},
	} {
		if a.role != "" {
			holds = append(holds, a.role)
			a.stranger, a.holds = check.Anonymous+a.heldBy, holds
			all = append(all, a)
		}
	}
	return all
}

// heldBy says which audience holds a role, if one does.
func (v *view) heldBy(role string) string {
	switch everyone, signedIn := v.checker.Everyone(); role {
	case "":
		return ""
	case everyone:
		return heldByEveryone
	case signedIn:
		return heldBySignedIn
	default:
		return ""
	}
}

func heldEverywhere(subject string, roles ...string) []check.Extra {
	return mapped(roles, func(role string) check.Extra {
		return check.Extra{Grant: index.Grant{Subject: subject, Role: role, Domain: everywhere}}
	})
}

// tally is what an audience gains, or loses.
type tally struct {
	first []*phrase.Phrase
	count int
}

func (t *tally) add(shifts []*Shift, domain string) {
	const named = 3
	place, isAlone := strings.CutSuffix(domain, alone)
	for _, shift := range shifts {
		if t.count++; t.count > named {
			continue
		}
		object, action := phrase.Object(shift.Object), phrase.Action(shift.Action)
		if isAlone {
			t.first = append(t.first, phrase.New("[%s, %s] in %s itself", object, action, phrase.Domain(place)))
		} else {
			t.first = append(t.first, phrase.New("[%s, %s] in %s", object, action, phrase.Domain(place)))
		}
	}
}

func (t *tally) listed() *phrase.Phrase {
	if more := t.count - len(t.first); more > 0 {
		return phrase.New("%s, and %d more", phrase.Join("%v, %v", t.first), more)
	}
	return phrase.Join("%v, %v", t.first)
}

// compareAudiences records the effects on the audiences, and returns what to say of them, the gains first.
func (p *previewer) compareAudiences(roles *graph, domains []string) []*phrase.Phrase {
	type shifted struct {
		domain       string
		gained, deny bool
		Permission
	}
	told := map[shifted]bool{} // of everyone, and so of signed-in users too
	untold := func(shifts []*Shift, domain string) []*Shift {
		return kept(shifts, func(shift *Shift) bool {
			key := shifted{domain, shift.gained, shift.deny, shift.Permission}
			defer func() { told[key] = true }()
			return !told[key]
		})
	}
	var given, taken []*phrase.Phrase
	for _, a := range p.audiences() {
		var gained, lost, denied, lifted tally
		room := len(p.result.Effects) + maxPerAudience
		for _, d := range p.differences(a.stranger, roles.turningPoints(a.stranger, domains)) {
			for i, t := range [...]*tally{&gained, &lost, &denied, &lifted} {
				list := d.lists()[i]
				*list = untold(*list, d.domain)
				t.add(*list, d.domain)
			}
			if len(d.all()) > 0 {
				p.list(a.role, d, room)
			}
		}
		if gained.count > 0 {
			p.result.Opens = append(p.result.Opens, a.heldBy)
			given = append(given, phrase.New("this change gives %s: %s", a.spoken, gained.listed()))
		}
		if lost.count > 0 && denied.count > 0 {
			taken = append(taken, phrase.New("%s is no longer open to %s", lost.listed(), a.spoken))
		} else if lost.count > 0 {
			taken = append(taken, phrase.New("%s is no longer open to %s; those who hold it in another way keep it", lost.listed(), a.spoken))
		}
		if denied.count > 0 {
			taken = append(taken, phrase.New("this change denies %s to %s, whatever else they hold; the preview does not list them", denied.listed(), a.spoken))
		}
		if lifted.count > 0 {
			taken = append(taken, phrase.New("%s is no longer denied to %s, so all who hold it may use it; the preview does not list them", lifted.listed(), a.spoken))
		}
	}
	return append(given, taken...)
}
