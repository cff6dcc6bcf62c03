// Package hostctx makes the contexts that web handlers pass safe to use, and
// lets a route learn whether its handler made a check.
package hostctx

import (
	"context"
	"net/http"
	"reflect"
	"time"
)

// ginKey is gin.ContextKey, under which a *gin.Context returns itself.
const ginKey = "_gin-gonic/gin/contextkey"

// Detach returns a context that holds no reference to a *gin.Context.
//
// Gin recycles its context when the handler returns, while database/sql and the
// dialer may still read theirs from other goroutines. The request's own context
// has no such fault, and also ends when the client goes away.
func Detach(ctx context.Context) context.Context {
	host := ctx.Value(ginKey)
	if host == nil {
		return ctx
	}
	request := requestOf(host)
	if request == nil {
		return ctx
	}
	if ctx.Done() == nil || reflect.TypeOf(ctx) == reflect.TypeOf(host) {
		return request.Context()
	}
	deadline, bounded := ctx.Deadline()
	return &detached{values: context.WithoutCancel(request.Context()), done: ctx.Done(), deadline: deadline, bounded: bounded}
}

// requestOf reads the field by reflection, so that the core does not link Gin.
func requestOf(host any) *http.Request {
	value := reflect.Indirect(reflect.ValueOf(host))
	if value.Kind() != reflect.Struct {
		return nil
	}
	field := value.FieldByName("Request")
	if !field.IsValid() {
		return nil
	}
	request, _ := field.Interface().(*http.Request)
	return request
}

// detached ends with a context that was made from Gin's, but has the request's values.
type detached struct {
	values   context.Context
	done     <-chan struct{}
	deadline time.Time
	bounded  bool
}

func (d *detached) Deadline() (time.Time, bool) { return d.deadline, d.bounded }
func (d *detached) Done() <-chan struct{}       { return d.done }

func (d *detached) Value(key any) any {
	if key == ginKey {
		return nil
	}
	return d.values.Value(key)
}

func (d *detached) Err() error {
	select {
	case <-d.done:
		if d.bounded && !time.Now().Before(d.deadline) {
			return context.DeadlineExceeded
		}
		return context.Canceled
	default:
		return nil
	}
}
