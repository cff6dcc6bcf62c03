package editor

import (
	"cmp"
	"context"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/editing/language"
)

// telling is a message that is worded again once finish has read the names in it.
type telling struct {
	into    *string
	message *phrase.Phrase
}

// tell words a message, which may be any error, in the caller's language. People and titles get their names at finish.
func (v *view) tell(into *string, message error) {
	if *into = message.Error(); v.language == "" {
		return
	}
	t := telling{into, language.Recall(message, *into)}
	*into = v.language.Tell(t.message, v.nameArgument)
	v.pending.tellings = append(v.pending.tellings, t)
}

// tellAll is tell for a list. finish writes into the slice that it returns, so that must not be copied or grown.
func (v *view) tellAll(messages []*phrase.Phrase) []string {
	texts := make([]string, len(messages))
	for i, message := range messages {
		v.tell(&texts[i], message)
	}
	return texts
}

// say words a message that names no person and no title, such as a column's heading.
func (v *view) say(message *phrase.Phrase) string { return v.language.Tell(message, v.nameArgument) }

func (v *view) retell() {
	for _, t := range v.pending.tellings {
		*t.into = v.say(t.message)
	}
}

// Tell words the text of a refusal that err led to, with the names that the caller may see.
func (e *Editor) Tell(ctx context.Context, caller string, err error, text string) string {
	message, named := language.Recall(err, text), false
	plain := language.Of(ctx).Tell(message, func(argument any) any {
		switch argument.(type) {
		case adapter.Row, phrase.Subject, phrase.Domain, phrase.Kind, phrase.Operation, phrase.Object, phrase.Action:
			named = true
		}
		return argument
	})
	if !named || caller == "" {
		return plain
	}
	v, failed := e.watching(ctx, caller)
	if failed != nil {
		return plain
	}
	v.tell(&text, message)
	_ = v.finish(ctx) // a failure costs only the names
	return text
}

func (v *view) labels() language.Labels { return v.editor.Labels[v.language] }

// roleLabel is the host's name for a role in the caller's language, or else the role.
func (v *view) roleLabel(role string) string { return cmp.Or(v.labels().Roles[role].Name, role) }

// kindLabel is the same for a kind.
func (v *view) kindLabel(kind string) string { return cmp.Or(v.labels().Kinds[kind].Name, kind) }

func (v *view) nameArgument(argument any) any {
	labels := v.labels()
	switch name := argument.(type) {
	case adapter.Row:
		return v.nameRow(name)
	case phrase.Subject:
		return v.subject(string(name)).Label
	case phrase.Domain:
		return v.nameDomain(string(name))
	case phrase.Kind:
		return v.kindLabel(string(name))
	case phrase.Operation:
		return cmp.Or(labels.Operations[string(name)].Name, string(name))
	case phrase.Object:
		return cmp.Or(labels.Objects[string(name)].Name, v.kindLabel(string(name)))
	case phrase.Action:
		return cmp.Or(labels.Actions[string(name)].Name, string(name))
	}
	return argument
}

func (v *view) nameDomain(ref string) any {
	if ref == everywhere {
		return phrase.New("all places")
	}
	name := v.domain(ref)
	if _, id, ok := strings.Cut(ref, ":"); ok && name.Label == ref && name.Kind != "" {
		return v.kindLabel(name.Kind) + " " + id
	}
	return name.Label
}

func (v *view) nameRow(row adapter.Row) any {
	if !v.readable(row) {
		return row.String()
	}
	subject, domain := phrase.Subject(v.subjectField(row)), phrase.Domain(v.domainField(row))
	if row.Type == grantType {
		if domain == everywhere {
			return phrase.New("%s as %s everywhere", subject, phrase.Subject(roleField(row)))
		}
		return phrase.New("%s as %s in %s", subject, phrase.Subject(roleField(row)), domain)
	}
	p := v.permissionFields(row)
	if v.denies(row) {
		return phrase.New("%s may not %s %s in %s", subject, phrase.Action(p.Action), phrase.Object(p.Object), domain)
	}
	return phrase.New("%s may %s %s in %s", subject, phrase.Action(p.Action), phrase.Object(p.Object), domain)
}
