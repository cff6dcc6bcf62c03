package middleware

import (
	"reflect"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// chainsOf returns every route's handlers. Gin's Routes gives only the last of
// each, so this reads (and never writes) its private routing trees. It returns
// nil for a version of Gin that lays them out otherwise.
func chainsOf(engine reflect.Value) map[endpoint]gin.HandlersChain {
	chains := map[endpoint]gin.HandlersChain{}
	trees := rules.FieldOf(engine, "trees")
	if trees.Kind() != reflect.Slice {
		return nil
	}
	for _, tree := range trees.Seq2() {
		method := rules.FieldOf(tree, "method")
		if method.Kind() != reflect.String || !collect(rules.FieldOf(tree, "root"), endpoint{method: method.String()}, chains) {
			return nil
		}
	}
	return chains
}

func collect(node reflect.Value, at endpoint, chains map[endpoint]gin.HandlersChain) bool {
	path, handlers, children := rules.FieldOf(node, "path"), rules.FieldOf(node, "handlers"), rules.FieldOf(node, "children")
	if path.Kind() != reflect.String || children.Kind() != reflect.Slice ||
		!handlers.CanAddr() || handlers.Type() != reflect.TypeFor[gin.HandlersChain]() {
		return false
	}
	at.path += path.String()
	if handlers.Len() > 0 {
		chains[at] = *(*gin.HandlersChain)(handlers.Addr().UnsafePointer())
	}
	for _, child := range children.Seq2() {
		if !collect(child, at, chains) {
			return false
		}
	}
	return true
}

type probeKey struct{}

// ruleIn returns the rule behind a handler that Guard.Handler made, or nil.
// It knows such handlers by their shared code pointer, so it never calls one of the application's.
func ruleIn(handler gin.HandlerFunc) *rules.Bound {
	if reflect.ValueOf(handler).Pointer() != reflect.ValueOf(new(boundRule).serve).Pointer() {
		return nil
	}
	var probe gin.Context
	handler(&probe)
	value, _ := probe.Get(probeKey{})
	bound, _ := value.(*rules.Bound)
	return bound
}
