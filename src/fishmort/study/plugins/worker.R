# Sources a user's R file and calls its functions for fishmort. It needs base R alone.
#
# Requests and replies are serialized R objects, on two pipes of their own, so nothing that is printed can
# reach them. All this is out of the global environment, which the user's file may fill or clear as it likes.
local(envir = new.env(parent = baseenv()), {
  pipes <- paste0("/dev/fd/", Sys.getenv(c("FISHMORT_REQUESTS", "FISHMORT_REPLIES")))

  over <- function(connection, action) {
    on.exit(close(connection))
    action(connection)
  }

  # Editors on Windows may start a file with a byte order mark, or save it as Latin-1.
  encoding_of <- function(file) {
    bytes <- readBin(file, "raw", file.size(file))
    if (!l10n_info()[["UTF-8"]]) "native.enc"
    else if (identical(bytes[1:3], as.raw(c(0xef, 0xbb, 0xbf)))) "UTF-8-BOM"
    else if (validUTF8(rawToChar(bytes[bytes != 0]))) "native.enc"
    else "latin1"
  }

  # Each element as its name, its dimensions and its bare values. Python judges whether they will do.
  flatten <- function(result) {
    if (!(is.list(result) || is.atomic(result))) return(list())
    lapply(seq_along(names(result)), function(i) {
      x <- result[[i]]
      if (is.data.frame(x)) x <- as.matrix(x)
      values <- if (is.character(x) || is.factor(x)) as.character(x)
        else if (is.numeric(x) || is.logical(x) || is.null(x)) as.double(x)
      list(names(result)[[i]], as.double(if (is.null(dim(x))) length(x) else dim(x)), as.vector(values))
    })
  }

  # The packages that code is sure to need: not those under a condition, nor those that it first asks about.
  packages_in <- function(code, seen = new.env()) {
    if (!(is.call(code) || is.expression(code))) return(NULL)
    verb <- if (is.name(code[[1]])) as.character(code[[1]]) else ""
    by_variable <- any(c("character.only", "help", "lib.loc") %in% names(code))
    if (verb %in% c("::", ":::", "library", "require") && length(code) > 1 && !by_variable) {
      if (!startsWith(verb, ":")) code <- match.call(get(verb), code)
      return(setdiff(as.character(code[[2]])[1], seen$.optional))
    }
    if (verb %in% c("if", "<-", "=") && any(c("require", "requireNamespace") %in% all.names(code))) {
      seen$.optional <- c(seen$.optional, strsplit(deparse1(code), "[^[:alnum:].]+")[[1]])
      return(NULL)
    }
    if (verb %in% c("if", "switch", "&&", "||", "try", "tryCatch", "function", "quote")) return(NULL)
    own <- if (nzchar(verb) && is.null(seen[[verb]])) get0(verb, globalenv(), "function", inherits = FALSE)
    if (!is.null(own)) seen[[verb]] <- TRUE
    unlist(lapply(c(as.list(code), if (!is.null(own)) body(own)), packages_in, seen))
  }

  # The arguments that a function uses and has no default for, unless it asks which were given.
  needed_by <- function(f) {
    if (any(c("missing", "hasArg") %in% all.names(body(f)))) return(character())
    bare <- Filter(function(default) identical(deparse(default), ""), formals(f))
    setdiff(intersect(as.character(names(bare)), all.vars(body(f))), "...")
  }

  sourced <- character()
  state <- NULL
  actions <- list(
    # Source the file. With `watch`, note which other files it sources.
    load = function(file, watch) {
      note <- function(path) if (is.character(path)) sourced <<- c(sourced, normalizePath(path, mustWork = FALSE))
      for (name in if (watch) c("source", "sys.source")) {
        suppressMessages(trace(name, bquote(.(note)(file)), print = FALSE, where = baseenv()))
      }
      set.seed(1)
      encoding <- encoding_of(file)
      code <- if (watch) over(base::file(file, "r", encoding = encoding), function(text) parse(text, srcfile = file))
      source(file, encoding = encoding)
      state <<- list(code = code, folder = getwd(), options = as.list(.Options), kinds = RNGkind())
      NULL
    },

    describe = function(name) {
      f <- get0(name, globalenv(), "function", inherits = FALSE)
      if (is.null(f)) {
        return(list(functions = Filter(function(each) is.function(get(each, globalenv())), ls(globalenv()))))
      }
      needed <- packages_in(c(state$code, call(name)))
      libraries <- paste0(normalizePath(c(R.home(), .libPaths())), "/")
      list(
        missing = as.character(Filter(function(each) !nzchar(system.file(package = each)), unique(needed))),
        sourced = Filter(function(path) !any(startsWith(path, libraries)), sourced),
        arguments = as.character(names(formals(f))),
        needed = needed_by(f),
        seconds = attr(f, "seconds", exact = TRUE),
        timeout = attr(f, "timeout", exact = TRUE),
        version = R.version.string
      )
    },

    # Each default that is a constant, after the name of its type.
    defaults = function(name) {
      f <- get(name, globalenv())
      constant <- Filter(function(default) !any(all.vars(default) %in% names(formals(f))), formals(f))
      values <- lapply(constant, function(default) tryCatch(eval(default, environment(f)), error = function(e) NULL))
      stats::setNames(values, paste(vapply(values, typeof, ""), names(values)))
    },

    # Every call starts in the same folder, with the same options and kind of generator.
    call = function(name, seed, arguments) {
      setwd(state$folder)
      if (!identical(as.list(.Options)[seq_along(state$options)], state$options)) options(state$options)
      if (!identical(RNGkind(), state$kinds)) suppressWarnings(do.call(RNGkind, as.list(state$kinds)))
      set.seed(seed)
      do.call(name, arguments, envir = globalenv())
    }
  )

  # A pipe is opened for each message, since the user's code may close every connection.
  while (!is.null(request <- over(file(pipes[1], "rb", raw = TRUE), unserialize))) {
    error <- warnings <- character()
    keep <- function(condition) {
      if (getOption("warn") >= 2) return() # the user has asked for it to be an error
      if (length(warnings) < 5) warnings <<- union(warnings, as.character(conditionMessage(condition)))
      tryInvokeRestart("muffleWarning")
    }
    result <- tryCatch(
      withCallingHandlers(flatten(do.call(actions[[request[[1]]]], request[-1])), warning = keep),
      error = function(condition) {
        error <<- paste(conditionMessage(condition), collapse = " ")
        list()
      }
    )
    reply <- list(result, error, as.vector(warnings), sum(proc.time()[-3], na.rm = TRUE))
    over(file(pipes[2], "wb", raw = TRUE), function(pipe) writeBin(serialize(reply, NULL, version = 2), pipe))
  }
})
