package httpauthzen

import (
	"cmp"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// entity is a subject or a resource. Its properties decide nothing: roles and
// conditions are read from the database, never taken from a caller.
type entity struct {
	Type       string `json:"type"`
	ID         string `json:"id"`
	Properties object `json:"properties,omitempty"`
}

type action struct {
	Name       string `json:"name"`
	Properties object `json:"properties,omitempty"`
}

// request holds the parts of one question. A part that was left out is nil.
type request struct {
	Subject  *entity
	Action   *action
	Resource *entity
	Context  object `json:",omitempty"`
}

// part is a member of a request, and in a search the one that is sought.
type part string

const (
	noPart       part = ""
	subjectPart  part = "subject"
	actionPart   part = "action"
	resourcePart part = "resource"
)

// parseRequest reads a request that must stand by itself.
func parseRequest(body object, sought part) (request, error) {
	r, err := parseParts(body, sought)
	if err != nil {
		return request{}, err
	}
	if missing := missingPart(body, request{}, sought); missing != noPart {
		return request{}, fault.Invalid("%s is required", missing)
	}
	return r, nil
}

// parseParts reads the parts that are there, and ignores the identifier of the sought one.
func parseParts(body object, sought part) (r request, err error) {
	if r.Subject, err = parseEntity(body, subjectPart, sought); err != nil {
		return request{}, err
	}
	if sought != actionPart {
		if r.Action, err = parseAction(body); err != nil {
			return request{}, err
		}
	}
	if r.Resource, err = parseEntity(body, resourcePart, sought); err != nil {
		return request{}, err
	}
	r.Context, err = body.child("", "context")
	return r, err
}

// missingPart names a required part that neither body nor defaults has.
func missingPart(body object, defaults request, sought part) part {
	switch {
	case body[string(subjectPart)] == nil && defaults.Subject == nil:
		return subjectPart
	case body[string(actionPart)] == nil && defaults.Action == nil && sought != actionPart:
		return actionPart
	case body[string(resourcePart)] == nil && defaults.Resource == nil:
		return resourcePart
	}
	return noPart
}

// or fills in each absent part whole; the specification merges nothing within a part.
func (r request) or(defaults request) request {
	r.Subject = cmp.Or(r.Subject, defaults.Subject)
	r.Action = cmp.Or(r.Action, defaults.Action)
	r.Resource = cmp.Or(r.Resource, defaults.Resource)
	return r
}

func parseEntity(body object, which, sought part) (*entity, error) {
	fields, err := body.child("", string(which))
	if fields == nil {
		return nil, err
	}
	var e entity
	prefix := string(which) + "."
	if e.Type, err = fields.text(prefix, "type"); err != nil {
		return nil, err
	}
	if which != sought {
		if e.ID, err = fields.text(prefix, "id"); err != nil {
			return nil, err
		}
	}
	e.Properties, err = fields.child(prefix, "properties")
	return &e, err
}

func parseAction(body object) (*action, error) {
	fields, err := body.child("", string(actionPart))
	if fields == nil {
		return nil, err
	}
	var a action
	if a.Name, err = fields.text("action.", "name"); err != nil {
		return nil, err
	}
	a.Properties, err = fields.child("action.", "properties")
	return &a, err
}
