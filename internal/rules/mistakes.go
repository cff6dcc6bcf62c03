package rules

import (
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

// mistakeIn finds what is wrong with a rule on any route.
func (g *Guard) mistakeIn(r Rule) error {
	switch {
	case r.mode == modeUnset:
		return fault.Misuse("its rule is empty, or was given no operation")
	case r.mode != modePublic && (g.authz == nil || g.config.Identify == nil):
		return fault.Misuse("its guard needs an authorizer and an Identify function")
	case r.mode != modePublic && g.mistakeInGroups() != nil:
		return g.mistakeInGroups()
	case strings.ContainsFunc(g.config.Challenge, unicode.IsControl):
		return fault.Misuse("Config.Challenge must be text on one line")
	case r.anonymous && (r.mode == modePublic || r.mode == modeSignedIn):
		return fault.Misuse("AllowAnonymous goes with Require, RequireEverywhere and InHandler only")
	case slices.ContainsFunc(r.validators, func(f Validator) bool { return f == nil }):
		return fault.Misuse("Validate was given no function")
	case r.mode == modeEverywhere && (strings.TrimSpace(r.object) == "" || strings.TrimSpace(r.action) == ""):
		return fault.Misuse("RequireEverywhere needs an object and an action")
	case r.mode == modeOperation:
		return g.mistakeInRequire(r)
	case len(r.parents) > 0 || len(r.besides) > 0:
		return fault.Misuse("Within and Besides go with Require only")
	case r.envelope != nil || r.wholeRecord:
		return fault.Misuse("ChangeIn and WholeRecord go with Require only")
	}
	return nil
}

func (g *Guard) mistakeInRequire(r Rule) error {
	name := r.operation.Name()
	if err := r.operation.unknownTo(g.authz); err != nil {
		return err
	}
	for _, parent := range r.parents {
		if parent.kind == nil || !slices.Contains(ancestors(r.operation.kind()), parent.kind.Name()) {
			return fault.Misuse("Within needs a kind that encloses %q", r.operation.kind().Name())
		}
	}
	for _, source := range r.sources() {
		nested := source.place == inJSON && !r.envelope.holds(source)
		switch {
		case source.name == "":
			return fault.Misuse("a source of IDs has no name")
		case source.place == inJSON && (slices.Contains(strings.Split(source.name, "."), "") || strings.Contains(source.name, "[]")):
			return fault.Misuse(`%s is not keys between dots, such as "items.id"`, source.describe())
		case nested && len(r.operation.Columns()) > 0:
			return fault.Misuse("%q declares columns, which could hide beside %s: check each item in the handler", name, source.describe())
		}
	}
	for _, field := range r.besides {
		if r.couldSet(field) {
			return fault.Misuse("Besides names %q, which is a column of %q, or holds them", field, name)
		}
	}
	switch {
	case (r.envelope != nil || r.wholeRecord) && len(r.operation.Columns()) == 0:
		return fault.Misuse("ChangeIn and WholeRecord need an operation with columns, and %q has none", name)
	case slices.ContainsFunc(r.envelope, func(key string) bool { return key == "" || strings.ContainsAny(key, "[]") }):
		return fault.Misuse(`ChangeIn needs keys between dots, such as "data.attributes"`)
	case r.wholeRecord:
		return g.mistakeInRecord(r)
	}
	return nil
}

func ancestors(kind matcher.AnyKind) (names []string) {
	for _, ancestor := range schema.Of(kind).Levels()[1:] {
		names = append(names, ancestor.Name)
	}
	return names
}

// misfit finds what is wrong with a rule on one route. Requests run it too, for hosts that skip the audit.
func (r Rule) misfit(method string, params []string) error {
	if r.mode != modeOperation {
		return nil
	}
	for _, source := range r.sources() {
		at := slices.Index(params, source.name)
		switch {
		case source.place == inPath && at < 0:
			return fault.Misuse("its rule reads %s, which the route lacks", source.describe())
		case source.place == inPath && slices.Contains(params[at+1:], source.name):
			// Gin's Param gives the first. Its ShouldBindUri gives the last, as chi does.
			return fault.Misuse("its rule reads %s, which the route has twice", source.describe())
		case method == "" && (source.place == inJSON || source.place == inForm):
			return fault.Misuse("its rule reads %s, so the route must name a method that has a body", source.describe())
		case source.place == inJSON && (method == http.MethodGet || method == http.MethodHead),
			source.place == inForm && method != http.MethodPost && method != http.MethodPut && method != http.MethodPatch:
			return fault.Misuse("its rule reads %s, but no such body is read in a %s", source.describe(), method)
		}
	}
	for _, param := range params {
		if r.isSettable(param) && !r.expects(param, inPath) {
			return fault.Misuse("the path parameter %q could set a column unchecked", param)
		}
	}
	return nil
}

// uncheckedParent notices /projects/:project_id/documents/:id without Within.
func (r Rule) uncheckedParent(params []string) error {
	if r.mode != modeOperation {
		return nil
	}
	if r.source.place == inPath {
		params = params[:slices.Index(params, r.source.name)]
	}
	for _, kind := range ancestors(r.operation.kind()) {
		for _, param := range params {
			named := skeleton(param) == skeleton(kind) || skeleton(param) == skeleton(kind+"id")
			if named && !r.expects(param, inPath) {
				return fault.Misuse("the path parameter %q names a parent, but the rule has no Within for it", param)
			}
		}
	}
	return nil
}
