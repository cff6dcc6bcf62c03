package serve

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"
)

// Limits keep slow and idle callers from holding connections.
type Limits struct {
	// Header and Request bound the reading of a request's header, and of all of it.
	Header, Request time.Duration
	// Answer bounds the time from the header to the end of the answer.
	Answer time.Duration
	Idle   time.Duration
	// Stop is how long a stop waits for the requests under way.
	Stop time.Duration
}

// LimitsFor leaves room for checks that take up to timeout.
func LimitsFor(timeout, stop time.Duration) Limits {
	return Limits{Header: 10 * time.Second, Request: 30 * time.Second, Answer: time.Minute + timeout, Idle: 2 * time.Minute, Stop: stop}
}

// The page's imports and exports may be large.
const (
	pageRequest = 5 * time.Minute
	pageAnswer  = 30 * time.Minute
)

const maxHeaderBytes = 64 << 10

// Run serves until ctx ends, and then finishes the requests under way. It serves TLS if it has a certificate.
func Run(ctx context.Context, listener net.Listener, certificate *tls.Certificate, handler http.Handler, limits Limits, logger *slog.Logger) error {
	server := &http.Server{
		Handler: handler, MaxHeaderBytes: maxHeaderBytes, ErrorLog: slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
		ReadHeaderTimeout: limits.Header, ReadTimeout: limits.Request, WriteTimeout: limits.Answer, IdleTimeout: limits.Idle,
	}
	ended := make(chan error, 1)
	go func() {
		if certificate == nil {
			ended <- server.Serve(listener)
			return
		}
		server.TLSConfig = &tls.Config{Certificates: []tls.Certificate{*certificate}, MinVersion: tls.VersionTLS12}
		ended <- server.ServeTLS(listener, "", "")
	}()
	select {
	case err := <-ended:
		return errors.Join(err, server.Close())
	case <-ctx.Done():
	}

	logger.Info("sekisho: stopping")
	waiting, cancel := context.WithTimeout(context.WithoutCancel(ctx), limits.Stop)
	defer cancel()
	err := server.Shutdown(waiting)
	if failed := <-ended; !errors.Is(failed, http.ErrServerClosed) {
		err = errors.Join(err, failed)
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return errors.Join(fmt.Errorf("cut off the requests that were still under way after %s", limits.Stop), server.Close())
	}
	return err
}
