using System.ComponentModel.DataAnnotations;
using System.Net;

namespace Tiller.Host.Links;

internal enum LinkKind
{
    Morai,
    Erp42,
}
