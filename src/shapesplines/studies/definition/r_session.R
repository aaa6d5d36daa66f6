# Reads a user's file, then evaluates the calls that r_session.py sends until the pipe closes.
# A block is its number of bytes followed by those bytes. A request is a number of blocks, of
# which the first is text and the others are doubles. A reply begins with its errors, if any.
local(envir = new.env(parent = baseenv()), {
  arguments <- commandArgs(trailingOnly = TRUE)
  requests <- file(paste0("/dev/fd/", arguments[1]), "rb", raw = TRUE)
  replies <- file(paste0("/dev/fd/", arguments[2]), "wb", raw = TRUE)
  packages <- arguments[-(1:2)]
  DOUBLE_BYTES <- 8L

  read_count <- function() readBin(requests, "integer")

  read_request <- function() {
    count <- read_count()
    if (length(count) == 0) quit(save = "no")
    text <- rawToChar(readBin(requests, "raw", read_count()))
    Encoding(text) <- "UTF-8"
    read_vector <- function(i) readBin(requests, "double", read_count() %/% DOUBLE_BYTES)
    list(text = text, vectors = lapply(seq_len(count - 1), read_vector))
  }

  write_block <- function(bytes) {
    writeBin(length(bytes), replies)
    writeBin(bytes, replies)
  }

  write_texts <- function(texts) {
    writeBin(length(texts), replies)
    for (text in texts) write_block(charToRaw(enc2utf8(text)))
  }

  # Returns the error's message, or nothing if `code` runs through.
  error_of <- function(code) {
    tryCatch({
      code
      character()
    }, error = function(error) paste(conditionMessage(error), collapse = " "))
  }

  version_of <- function(package) {
    tryCatch(as.character(utils::packageVersion(package)), error = function(error) "")
  }

  as_curve <- function(value) {
    if (!is.numeric(value) && !all(is.na(value)) || is.null(value)) {
      stop("the function must return the curve at `at` as numbers, not a ", class(value)[1])
    }
    as.double(value)
  }

  name <- read_request()$text
  write_texts(error_of(suppressPackageStartupMessages(source(name))))
  functions <- Filter(is.function, as.list(globalenv()))
  write_texts(names(functions))
  for (each in functions) write_texts(names(formals(each)))
  write_texts(c(as.character(getRversion()), vapply(packages, version_of, "")))
  flush(replies)

  repeat {
    request <- read_request()
    set.seed(request$vectors[[1]])
    warned <- character()
    keep_warning <- function(warning) {
      warned <<- c(warned, conditionMessage(warning))
      invokeRestart("muffleWarning")
    }
    failure <- error_of(withCallingHandlers(warning = keep_warning, {
      call <- parse(text = request$text, encoding = "UTF-8", keep.source = FALSE)
      curve <- as_curve(eval(call, list(.vectors = request$vectors[-1]), globalenv()))
    }))
    write_texts(failure)
    if (length(failure) == 0) {
      write_texts(unique(warned))
      write_block(writeBin(curve, raw()))
    }
    flush(replies)
  }
})
