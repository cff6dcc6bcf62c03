package declarations

import (
	"slices"
	"strings"

	"github.com/google/uuid"
	"go.yaml.in/yaml/v4"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

// operationSpec is an operation as the file has it. It has either needs or a delegate.
type operationSpec struct {
	name     string
	needs    []permission
	delegate sekisho.AnyOperation
	only     []matcher.Condition
	sets     []string
	protect  []protection
}

type permission struct{ object, action string }

type protection struct {
	column string
	permission
}

func (r *reader) readOperation(name string, node *yaml.Node) sekisho.AnyOperation {
	f := r.fields(node, "it", "kind", "needs", "delegates", "only", "sets", "protect")
	on, spec := r.kinds.named(f.need("kind"), "kind"), operationSpec{name: name}
	switch needs, delegates := f.get("needs"), f.get("delegates"); {
	case needs != nil && delegates != nil:
		r.fail(delegates, `it has both "needs" and "delegates"; keep one`)
	case needs != nil:
		spec.needs = r.readNeeds(needs)
	case delegates != nil:
		spec.delegate = r.operations.named(delegates, "delegates")
	case !slices.Contains(f.excused, "needs") && !slices.Contains(f.excused, "delegates"):
		r.fail(node, `it lacks the key "needs" or "delegates"`)
	}
	for _, only := range r.tests(f.get("only"), "only") {
		tested, column := on, only.column
		if dot := strings.LastIndex(column, "."); dot > 0 { // a kind's name may hold a dot, and a column's may not
			tested, column = r.kinds.find(column[:dot], only.key), column[dot+1:]
		}
		if tested != nil {
			spec.only = append(spec.only, tested.where(column, only.values))
		}
	}
	for _, column := range items(f.get("sets")) {
		spec.sets = append(spec.sets, r.name(column, "a column in sets"))
	}
	for _, e := range r.entries(f.get("protect"), "protect") {
		spec.protect = append(spec.protect, protection{r.name(e.key, "a column"), r.readPermission(e.value, "what protects a column")})
	}
	if r.at.broken {
		return nil
	}
	return on.define(spec)
}

// readNeeds reads one permission, or a list of them.
func (r *reader) readNeeds(node *yaml.Node) (needs []permission) {
	if node.Kind != yaml.SequenceNode || len(node.Content) == 0 || node.Content[0].Kind != yaml.SequenceNode {
		return []permission{r.readPermission(node, "needs")}
	}
	for _, item := range node.Content {
		needs = append(needs, r.readPermission(item, "each item of needs"))
	}
	return needs
}

func (r *reader) readPermission(node *yaml.Node, what string) permission {
	if node.Kind != yaml.SequenceNode || len(node.Content) != 2 {
		r.fail(node, "%s must be [object, action], but is %s", what, describe(node))
		return permission{}
	}
	return permission{r.name(node.Content[0], "an object"), r.name(node.Content[1], "an action")}
}

func (k typedKind[T]) define(spec operationSpec) sekisho.AnyOperation {
	var op *sekisho.Operation[T]
	switch to := spec.delegate.(type) {
	case *sekisho.Operation[int64]:
		op = sekisho.Delegate(spec.name, k.Kind, to)
	case *sekisho.Operation[uint64]:
		op = sekisho.Delegate(spec.name, k.Kind, to)
	case *sekisho.Operation[string]:
		op = sekisho.Delegate(spec.name, k.Kind, to)
	case *sekisho.Operation[uuid.UUID]:
		op = sekisho.Delegate(spec.name, k.Kind, to)
	default:
		op = sekisho.Define(spec.name, k.Kind).Needs(spec.needs[0].object, spec.needs[0].action)
		for _, also := range spec.needs[1:] {
			op = op.AlsoNeeds(also.object, also.action)
		}
	}
	op = op.Only(spec.only...).Sets(spec.sets...)
	for _, p := range spec.protect {
		op = op.Protect(p.column, p.object, p.action)
	}
	return op
}
