package middleware

import (
	"maps"
	"reflect"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// Audit returns a sekisho.ErrMisuse that names every route of engine with no
// rule, and every rule that cannot work on its route. Call it after the last
// route is registered, and do not serve if it fails. It runs no handler.
func (g *Guard) Audit(engine *gin.Engine) error {
	return g.audit(engine, chainsOf(reflect.ValueOf(engine)))
}

// audit is given no chains if Gin's trees cannot be read.
func (g *Guard) audit(engine *gin.Engine, chains map[endpoint]gin.HandlersChain) error {
	if chains == nil {
		// Plain handlers are then out of sight, so their routes are named rather than passed.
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
