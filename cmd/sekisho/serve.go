package main

import (
	"context"
	"crypto/tls"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/people"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/serve"
)

// connectionLife lets the pool follow a database that has moved, and stays under the usual limits on idle connections.
const connectionLife = 5 * time.Minute

func (a *app) serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve the AuthZEN API and the policy page",
		Long:  serveHelp,
		Example: `  sekisho serve --config sekisho.yaml --token-file tokens
  sekisho serve --config sekisho.yaml --trusted-proxy 127.0.0.1 --user-header X-Forwarded-User`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 { // which may be a token, and so is not shown
				return usagef("serve takes no arguments")
			}
			return nil
		},
	}
	a.declarationFlags(cmd, "which has the kinds, table grants, operations, people and labels")
	flags := newServeFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return unanswered(a.serve(cmd.Context(), flags)) }
	return cmd
}

func (a *app) serve(ctx context.Context, flags *serveFlags) error {
	config, certificate, err := flags.read()
	if err != nil {
		return usageError{err}
	}
	// A trial first, so that no wrong file or flag, and no busy port, leaves tables behind.
	if err := a.tryServing(ctx, config); err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", flags.listen)
	if err != nil {
		return err
	}
	defer listener.Close()

	logger := slog.New(slog.NewTextHandler(a.stderr, nil))
	if a.json {
		logger = slog.New(slog.NewJSONHandler(a.stderr, nil))
	}
	handler, err := a.handler(ctx, flags, config, logger)
	if err != nil {
		return err
	}
	announce(logger, listener.Addr(), certificate, config)
	if err := serve.Run(ctx, listener, certificate, handler, serve.LimitsFor(flags.timeout, flags.stopTimeout), logger); err != nil {
		logger.Error("sekisho: stopped", "error", err)
		return err
	}
	logger.Info("sekisho: stopped")
	return nil
}

// tryServing makes all the routes over an empty policy, and throws them away.
func (a *app) tryServing(ctx context.Context, config serve.Config) (err error) {
	defer a.release()
	if config.Authorizer, err = a.trialAuthorizer(ctx); err != nil {
		return err
	}
	pool, err := a.db.DB()
	if err != nil {
		return err
	}
	config.Metrics, config.People, config.Labels, config.BareSubjects = serve.NewMetrics(pool), a.people, a.declarations.Labels(), a.bare
	if _, err := serve.Handler(config); err != nil {
		return usagef("%s", strings.NewReplacer("authzen.Config.BaseURL", "--base-url", "admin.Config.DomainEditors", "--domain-editors").Replace(err.Error()))
	}
	return nil
}

// handler completes config from the database.
func (a *app) handler(ctx context.Context, flags *serveFlags, config serve.Config, logger *slog.Logger) (http.Handler, error) {
	file, err := a.readDeclarations()
	if err != nil {
		return nil, err
	}
	settings, err := a.modelConfig()
	if err != nil {
		return nil, err
	}
	db, err := a.connect(adopt)
	if err != nil {
		return nil, err
	}
	pool, err := db.DB()
	if err != nil {
		return nil, err
	}
	pool.SetMaxOpenConns(flags.connections)
	pool.SetMaxIdleConns(flags.connections)
	pool.SetConnMaxLifetime(connectionLife)

	config.Metrics, config.Labels, config.BareSubjects = serve.NewMetrics(pool), file.Labels(), a.bare
	settings.Timeout, settings.NoPreparedStatements, settings.Logger = flags.timeout, flags.unprepared, logger
	settings.Hooks = []sekisho.Hooks{config.Metrics.Hooks()}
	if flags.logDecisions {
		settings.Hooks = append(settings.Hooks, sekisho.LogHooks(logger))
	}
	if settings.Adapter, err = a.openWith(ctx, create, adapter.Config{Logger: logger}); err != nil {
		return nil, err
	}
	if config.Authorizer, err = file.Open(ctx, db, settings); err != nil {
		return nil, err
	}
	a.closeLater(config.Authorizer)
	if config.People, err = file.OpenPeople(ctx, db, people.Config{Timeout: flags.timeout, Logger: logger, BareSubjects: config.BareSubjects}); err != nil {
		return nil, err
	} else if config.People != nil {
		a.closeLater(config.People)
	}
	return serve.Handler(config)
}

func announce(logger *slog.Logger, address net.Addr, certificate *tls.Certificate, config serve.Config) {
	url := "https://" + address.String()
	if certificate == nil {
		url = "http://" + address.String()
		if tcp, ok := address.(*net.TCPAddr); ok && !tcp.IP.IsLoopback() {
			logger.Warn("sekisho: other machines can connect, and without --tls-cert tokens and answers cross the network in the clear")
		}
	}
	if config.Tokens.Len() == 0 {
		logger.Warn("sekisho: the API is closed, since neither --token-file nor " + tokensVariable + " gives a token")
	}
	page := "off"
	if config.Proxy != nil {
		page = url + serve.PagePath
	}
	logger.Info("sekisho: serving", "url", url, "tokens", config.Tokens.Len(), "page", page)
}
