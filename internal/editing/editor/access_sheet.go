package editor

import (
	"context"
	"io"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
)

// ExportAccess returns a function that writes a whole review for a spreadsheet, with its times in a zone.
// Whatever can refuse has happened by then.
func (e *Editor) ExportAccess(ctx context.Context, caller string, query AccessQuery, zone *time.Location) (func(io.Writer) error, error) {
	r, err := e.review(ctx, caller, query)
	if err != nil {
		return nil, err
	}
	lines, err := r.show(ctx, r.lines)
	if err != nil {
		return nil, err
	}
	if err := r.finish(ctx); err != nil {
		return nil, err
	}
	headings := mapped([]*phrase.Phrase{
		phrase.New("Name"), phrase.New("ID"), phrase.New("Kind"), phrase.New("Place"), phrase.New("ID of the place"), phrase.New("Role"), phrase.New("Through the group"),
		phrase.New("Granted by"), phrase.New("Granted at (%s)", zone.String()), phrase.New("Until (%s)", zone.String()), phrase.New("Notes"),
	}, r.say)
	s := accessSheet{r, zone, r.say(phrase.New("No end"))}
	return func(w io.Writer) error {
		sheet := policyfile.NewSheet(w)
		sheet.Line(mapped(headings, policyfile.Text)...)
		for _, line := range lines {
			sheet.Line(s.cells(line)...)
		}
		for _, table := range r.tooMany {
			sheet.Line(policyfile.Text(r.say(phrase.New("This list is incomplete: the table %s has too many grants to read", table))))
		}
		return sheet.Flush()
	}, nil
}

type accessSheet struct {
	*accessReview
	zone  *time.Location
	noEnd string
}

func (s accessSheet) cells(line AccessLine) []policyfile.Cell {
	var kind, place, ref, role, group, by string
	var granted, until policyfile.Cell
	row := line.Row
	if row == nil {
		place, role = s.say(phrase.New("A wider place")), s.sayAll(mapped(line.Permissions, func(p Permission) *phrase.Phrase { return mayPhrase(p, false) }))
	} else {
		kind, place, ref = s.kindLabel(row.Domain.Kind), s.placeText(row.Domain), row.Domain.Name
		if row.Role != nil {
			role = row.Role.Label
		} else {
			role = s.say(mayPhrase(Permission{row.Object, row.Action}, row.Deny))
		}
		if row.Subject != line.Holder {
			group = row.Subject.Label
		}
		switch origin := line.Granted; {
		case row.Source != nil:
			by = s.say(phrase.New("The application"))
		case origin == nil:
			by = s.say(phrase.New("Not in the history"))
		case origin.Outside:
			by, granted = s.say(phrase.New("Another program")), policyfile.Time(origin.At.In(s.zone))
		default:
			by, granted = origin.By.Label, policyfile.Time(origin.At.In(s.zone))
		}
	}
	switch {
	case line.Until != nil:
		until = policyfile.Time(line.Until.In(s.zone))
	case row != nil:
		until = policyfile.Text(s.noEnd)
	}
	texts := mapped([]string{line.Holder.Label, line.Holder.Name, kind, place, ref, role, group, by}, policyfile.Text)
	return append(texts, granted, until, policyfile.Text(s.notes(line)))
}

func mayPhrase(p Permission, deny bool) *phrase.Phrase {
	if deny {
		return phrase.New("May not %s %s", phrase.Action(p.Action), phrase.Object(p.Object))
	}
	return phrase.New("May %s %s", phrase.Action(p.Action), phrase.Object(p.Object))
}

func (s accessSheet) placeText(place *Name) string {
	text := place.Label
	if text == place.Name {
		text = s.say(phrase.New("%s", phrase.Domain(place.Name)))
	}
	if place.In != nil {
		return s.placeText(place.In) + " › " + text
	}
	return text
}

func (s accessSheet) sayAll(phrases []*phrase.Phrase) string {
	if len(phrases) == 0 {
		return ""
	}
	return s.say(phrase.Join("%v, %v", phrases))
}

func (s accessSheet) notes(line AccessLine) string {
	var notes []*phrase.Phrase
	switch holder := line.Holder; {
	case holder.HeldBy == heldByEveryone:
		notes = append(notes, phrase.New("Everyone, signed in or not"))
	case holder.HeldBy == heldBySignedIn:
		notes = append(notes, phrase.New("Every signed-in user"))
	case s.editor.tokenGroup(holder.Name):
		notes = append(notes, phrase.New("Whoever signs in with this group"))
	case !holder.Person:
		notes = append(notes, phrase.New("A group; members: %d", line.MemberCount))
	}
	if line.Granted != nil && line.Granted.Outsider {
		notes = append(notes, phrase.New("Granted by someone who does not manage access here"))
	}
	switch row := line.Row; {
	case row == nil:
	case row.Ended:
		notes = append(notes, phrase.New("Ended"))
	case row.Problem != "":
		notes = append(notes, phrase.New("%s", row.Problem))
	case row.Source != nil:
		notes = append(notes, phrase.New("Kept in the table %s", row.Source.Table))
	}
	return s.sayAll(notes)
}
