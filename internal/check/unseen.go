package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// checkAncestorsSeen speaks of each operation whose targets lie in domains that the model never looks at.
// That is a mistake if nothing could allow the operation, and otherwise draws a warning.
func (in *instance) checkAncestorsSeen(rows *index.Index) error {
	model := in.config.Model
	if !model.ReadsTarget() {
		return nil
	}
	var mistakes []error
	for _, op := range in.operations {
		levels := op.plan.Levels[op.Anchor:]
		kind, at := levels[0], slices.IndexFunc(levels[1:], func(k *schema.Kind) bool { return k.Domain })
		if at < 0 {
			continue
		}
		outer := levels[1+at].Name
		why := fmt.Sprintf("the model takes each %s itself for the domain, so no row in its %s counts; delegate to an operation on a %s, "+
			"or have the matcher use within(domainOf(r.dom), p.dom) and g(r.sub, p.sub, domainOf(r.dom))", kind.Name, outer, outer)
		if !kind.Domain {
			why += fmt.Sprintf("; to grant on each %s by itself, declare it a domain", kind.Name)
		}
		if model.TargetOnly() && len(model.Supers()) == 0 && !kind.Domain && !namesKind(rows, kind) {
			mistakes = append(mistakes, fault.Misuse("operation %q: %s", op.Name, why))
		} else {
			in.config.Live.Logger.Warn("sekisho: "+why, "operation", op.Name)
		}
	}
	return fault.All(mistakes...)
}

// namesKind reports whether some permission is on a thing of the kind.
func namesKind(rows *index.Index, kind *schema.Kind) bool {
	for p := range rows.Permissions() {
		if strings.HasPrefix(p.Domain, kind.Ref("")) {
			return true
		}
	}
	return false
}
