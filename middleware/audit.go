package middleware

import (
	"maps"
	"reflect"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// Audit checks every route of engine, without running any handler.
// Call it after the last route is registered, and do not serve if it fails.
// The error is a sekisho.ErrMisuse. It names each route that:
//
//   - has no rule, or was registered before the Use that holds its rule;
//   - has its rule after the last handler;
//   - lacks a path parameter that its rule reads, or has that parameter twice;
//   - has a parameter named for a parent, such as :project or :project_id, and no [Rule.Within] for it;
//   - has [Rule.AllowAnonymous] after a rule that demands an identity;
//   - has a guard with a bad GroupPrefix, or with Groups under a model that cannot use them;
//   - has a rule that cannot work, such as one for an operation that the authorizer was not given. Such a rule answers 500.
//
// A rule on a group passes all of that group's routes. NoRoute handlers are not audited.
//
// Audit reads Gin's private routing tree. If a later Gin changes that tree,
// Audit names every route that was not registered through [Guard.Routes].
func (g *Guard) Audit(engine *gin.Engine) error {
	return g.audit(engine, chainsOf(reflect.ValueOf(engine)))
}

// audit does the work of Audit. chains is nil if Gin's trees cannot be read.
func (g *Guard) audit(engine *gin.Engine, chains map[endpoint]gin.HandlersChain) error {
	if chains == nil {
		// Only the routes that went through Routes are known now. The others fail the audit.
		g.mu.Lock()
		chains = maps.Clone(g.registered)
		g.mu.Unlock()
	}
	var audit rules.Audit
	for _, route := range engine.Routes() {
		var chain []*rules.Bound
		for _, handler := range chains[endpoint{route.Method, route.Path}] {
			chain = append(chain, ruleIn(handler))
		}
		audit.Route(route.Method, route.Path, chain, func(int) []string { return paramsOf(route.Path) })
	}
	return audit.Err()
}

func paramsOf(path string) (params []string) {
	for segment := range strings.SplitSeq(strings.ReplaceAll(path, `\:`, ""), "/") {
		if i := strings.IndexAny(segment, ":*"); i >= 0 {
			params = append(params, segment[i+1:])
		}
	}
	return params
}
