package main

import (
	"fmt"
	"strings"

	"github.com/sekisho-go/sekisho/internal/editing/editor"
)

// preview prints who gains and loses.
func (p page) preview(preview *editor.Preview) {
	p.effects(preview.Effects)
	if preview.Cut {
		p.linef("… and more")
	}
	for _, remainder := range preview.Keeps {
		for _, kept := range remainder.Rights {
			p.linef("%s, in %s:", named(remainder.Subject), named(kept.Domain))
			p.shifts("keeps", kept.Permissions)
		}
		if remainder.Cut {
			p.linef("  … and may keep more")
		}
	}
	switch people := fmt.Sprintf("%d people are", preview.People); {
	case preview.People == 1:
		people = "1 person is"
		fallthrough
	case preview.People > 1:
		if !preview.CountedAll {
			people = "At least " + people
		}
		p.linef("%s affected.", people)
	case len(preview.Effects) == 0 && preview.CountedAll:
		p.linef("Nobody gains or loses anything now.")
	}
	for _, later := range preview.Later {
		p.linef("From %s:", localTime(later.From))
		p.effects(later.Effects)
	}
	if preview.LaterCut {
		p.linef("… and there may be more later")
	}
}

func (p page) effects(effects []editor.Effect) {
	for _, effect := range effects {
		p.linef("%s, in %s:", named(effect.Subject), named(effect.Domain))
		p.shifts("gains", effect.Gains)
		p.shifts("loses", effect.Losses)
		p.shifts("is denied", effect.Denied)
		p.shifts("is no longer denied", effect.Lifted)
		if len(effect.Operations) > 0 {
			p.linef("  operations: %s", strings.Join(effect.Operations, ", "))
		}
	}
}

func (p page) shifts(verb string, shifts []*editor.Shift) {
	for _, shift := range shifts {
		text := shift.Object + ", " + shift.Action
		if shift.Pattern {
			text += " (a pattern)"
		}
		var places []string
		for _, place := range shift.Except {
			places = append(places, named(place))
		}
		if more := shift.ExceptCount - len(places); more > 0 {
			places = append(places, fmt.Sprintf("%d more", more))
		}
		if len(places) > 0 {
			text += ", except in " + strings.Join(places, ", ")
		}
		p.linef("  %s %s", verb, text)
	}
}

func named(name *editor.Name) string {
	text := name.Name
	switch {
	case name.HeldBy != "":
		text += " (held by " + strings.ReplaceAll(name.HeldBy, "signed_in", "all who are signed in") + ")"
	case name.Label != name.Name:
		text += " (" + name.Label + ")"
	}
	if name.Alone {
		text += " itself"
	}
	return text
}
